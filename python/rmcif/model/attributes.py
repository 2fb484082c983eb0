"""The table of the model's attributes: every keyword of `Instance` but `tails` and `heads`.

Building, `replace`, saving, a study's fingerprint and the keys of a job file all read this table, and keep no list of
their own. A new amount or price by arc or by vertex needs a row here, a field of `Model`, a keyword of `Instance` and
of `read`, and its meaning in the lowering and in the count.

Add rows at the end: a study's fingerprint takes them in this order.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Final, Literal


@dataclass(frozen=True)
class Attribute:
    """What the package needs to know of one keyword in order to check it, save it and name it in a message."""

    name: str
    """The keyword of `Instance`."""
    of: Literal["arc", "vertex", "scenario", "model"]
    """What has one value of it."""
    kind: Literal["amount", "price", "weight", "flag", "label", "number"]
    """An amount is a quantity of what flows. A price is money for each unit of it."""
    words: str
    """What a message calls one value of it."""
    doc: str
    """One plain sentence, for help texts and schemas."""
    key: str | None = None
    """Its key in a job's [[arcs]] or [[vertices]] block."""
    default: float | None = None
    """What an empty cell or an unlisted vertex stands for; None if there must be a value."""
    by_scenario: bool = False
    """Whether it may have a row for each scenario."""
    signed: bool = False
    """Whether it may be negative."""
    infinite: bool = False
    """Whether it may be inf."""
    single: bool = False
    """Whether one value may stand for all, which makes it a key of a job's [model]."""
    rounded: Literal["down", "up", "nearest"] = "down"
    """For an amount: the safe side, if it is no multiple of the step. A demand is a negative supply, so it grows."""
    version: int = 1
    """The version of the saved format that brought it."""


# fmt: off
_ROWS: Final = (
    Attribute(
        "source", "model", "label", "source", "The vertex where the flow starts.",
        single=True,
    ),
    Attribute(
        "sink", "model", "label", "sink", "The vertex where the flow ends.",
        single=True,
    ),
    Attribute(
        "flow_value", "model", "amount", "flow value", 'The amount to send, or "max" for as much as can be sent.',
        single=True, rounded="up",
    ),
    Attribute(
        "supplies", "vertex", "amount", "supply", "What a vertex has to send; a demand is negative.",
        key="supply", default=0, by_scenario=True, signed=True, infinite=True,
    ),
    Attribute(
        "surplus", "model", "flag", "surplus", "Whether sources may keep what is not needed.",
        single=True,
    ),
    Attribute("scenario_names", "scenario", "label", "name", "The name of a scenario."),
    Attribute("probabilities", "scenario", "weight", "probability", "How likely a scenario is, beside the others."),
    Attribute(
        "capacities", "arc", "amount", "capacity", "The most that an arc may carry.",
        key="capacity", default=inf, by_scenario=True, signed=True, infinite=True,
    ),
    Attribute(
        "costs", "arc", "price", "cost", "The price of each unit on an arc; inf closes the arc.",
        key="cost", by_scenario=True, signed=True, infinite=True,
    ),
    Attribute(
        "lower", "arc", "amount", "lower bound", "The least that an arc must carry.",
        key="lower", default=0, signed=True, rounded="up",
    ),
    Attribute(
        "throughput", "vertex", "amount", "throughput", "The most that a vertex may handle.",
        key="throughput", default=inf, infinite=True, version=2,
    ),
    Attribute(
        "vertex_costs", "vertex", "price", "cost", "The price of each unit that a vertex handles.",
        key="cost", default=0, by_scenario=True, signed=True, version=2,
    ),
    Attribute(
        "min_supplies", "vertex", "amount", "least supply", "The least that a source must send.",
        key="min_supply", default=0, rounded="up", version=2,
    ),
    Attribute(
        "shortage", "vertex", "price", "shortage price", "The price of each unit that a vertex lacks; inf forbids it.",
        key="shortage", default=inf, infinite=True, single=True, version=2,
    ),
    Attribute(
        "leftover", "vertex", "price", "leftover price", "The price of each unit that a vertex is left with.",
        key="leftover", default=0, infinite=True, single=True, version=2,
    ),
    Attribute(
        "overflow", "arc", "price", "overflow price", "The price of each unit on an arc above a scenario's capacity.",
        key="overflow", default=inf, infinite=True, single=True, version=2,
    ),
    Attribute(
        "current", "arc", "amount", "current flow", "What an arc carries in the plan that runs today.",
        key="current", default=0, signed=True, rounded="nearest", version=2,
    ),
    Attribute(
        "change_cost", "arc", "price", "change cost", "The price of each unit by which an arc differs from today.",
        key="change_cost", default=0, single=True, version=2,
    ),
    Attribute(
        "step", "model", "number", "step", "The amount in which things move, such as 0.5; whole units unless given.",
        single=True, version=3,
    ),
)
# fmt: on

ATTRIBUTES: Final[dict[str, Attribute]] = {attribute.name: attribute for attribute in _ROWS}


def names_where(**wanted: object) -> tuple[str, ...]:
    """The names of the attributes whose fields have these values, as in `names_where(of="arc", kind="price")`."""
    return tuple(row.name for row in _ROWS if all(getattr(row, field) == value for field, value in wanted.items()))
