"""From a `Model` back to the arguments of `Instance`, in the user's numbers and in the form they came in."""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import Any

import numpy as np

from rmcif.model.attributes import ATTRIBUTES, names_where
from rmcif.model.model import Model
from rmcif.model.numbers import UNLIMITED, Array, Ints, frozen, varies
from rmcif.model.prices import Prices, from_ticks
from rmcif.model.scenarios import checked_names


def arguments(model: Model) -> dict[str, Any]:
    """All but `tails` and `heads`. They build the same model on its graph."""
    return {name: argument(model, name) for name in ATTRIBUTES}


def additions(model: Model) -> list[str]:
    """The attributes that the model uses, of those that came after the first version of the saved format."""
    later = {name: getattr(model, name) for name, attribute in ATTRIBUTES.items() if attribute.version > 1}
    return [name for name, value in later.items() if value is not None and value is not False]


def format_version(model: Model) -> int:
    """The lowest version of the saved format that holds the model. All `features` need at least the second."""
    return max([2 if features(model) else 1, *(ATTRIBUTES[name].version for name in additions(model))])


def features(model: Model) -> list[str]:
    """Words for what the model has beyond arcs, costs and one demand, for whatever must refuse that."""
    demand = model.demand
    others = {
        "supplies by scenario": demand.supplies.ndim == 2,
        "supplies with flow_value='max'": demand.is_max and demand.source is None,
        "an unlimited supply": (demand.supplies == UNLIMITED).any(),
        "closed arcs": model.costs.barred is not None,
    }
    return additions(model) + [words for words, is_used in others.items() if is_used]


def replaced(model: Model, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments with some changed. A way of saying what to send replaces the other way."""
    found = arguments(model)
    if changes.get("supplies") is not None and model.demand.source is not None:
        found |= dict.fromkeys(("source", "sink", "flow_value"))
    elif changes.get("source") is not None and model.demand.source is None:
        found |= dict.fromkeys(("supplies", "min_supplies"))
    found |= changes
    if "scenario_names" not in changes and model.scenario_names == checked_names(None, model.scenarios):
        found["scenario_names"] = None  # so that the number of scenarios may change
    if np.ptp(model.probabilities) == 0 and "probabilities" not in changes:
        found["probabilities"] = None
    return found


def keeps_scenarios(model: Model, changes: Container[str]) -> bool:
    """Whether something that differs by scenario is left once these arguments are changed."""
    kept = (getattr(model, name) for name in names_where(by_scenario=True) if name not in changes)
    return any(any(map(varies, value)) if isinstance(value, Prices) else varies(value) for value in kept)


def argument(model: Model, name: str) -> Any:
    demand, graph = model.demand, model.graph
    if name in ("source", "sink"):
        return None if demand.source is None else graph.label(getattr(demand, name))
    if name == "flow_value":
        return "max" if demand.is_max else flow_value(model)
    if name == "supplies":
        return (
            None if demand.source is not None else _in_form(model, _user_amounts(model, demand.supplies), demand.listed)
        )
    value = getattr(model, name)
    if isinstance(value, Prices):
        value = user_prices(model, value)
    elif value is not None and ATTRIBUTES[name].kind == "amount":
        value = _user_amounts(model, value)
    return _in_form(model, value, model.forms.get(name))


def flow_value(model: Model) -> float | None:
    """The amount to send in the user's units, with "max" worked out; None where the supplies alone say it."""
    return None if model.demand.amount is None else model.amount(model.demand.amount)


def _user_amounts(model: Model, steps: Ints) -> Array:
    return steps if model.step is None else frozen(model.amount(steps))


def user_prices(model: Model, prices: Prices) -> Array:
    """The prices in the user's numbers, with inf where they are barred."""
    values: Array = from_ticks(prices.values, model.places)
    return frozen(values if prices.barred is None else np.where(prices.barred, np.inf, values))


def _in_form(model: Model, value: Any, form: tuple[int, ...] | float | None) -> Any:
    if not isinstance(form, tuple):
        return value if form is None else form
    amounts = value[..., list(form)].T.tolist()
    return {model.graph.label(v): tuple(x) if value.ndim == 2 else x for v, x in zip(form, amounts, strict=True)}
