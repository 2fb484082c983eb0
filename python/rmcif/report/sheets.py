"""The tables as a reader sees them: under the user's own headers, with formats, and without empty columns."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Final, Literal, NamedTuple

import numpy as np

from rmcif.model.steps import spelling
from rmcif.report.facts import Facts
from rmcif.results.summary import key_scenarios
from rmcif.results.tables import POSITION_HEADER, own_columns, unlike
from rmcif.results.words import decimals

if TYPE_CHECKING:
    import polars as pl


class Part(NamedTuple):
    header: str
    meaning: str


PARTS: Final = {
    "transport": Part("Transport", "transport"),
    "handling": Part("Handling", "handling"),
    "shortage": Part("Shortage", "demand that is not met"),
    "leftover": Part("Leftover", "units left over"),
    "overflow": Part("Overflow", "going over a capacity"),
    "change": Part("Changes", "changing today's plan"),
}
_SHARES: Final = ("utilization", "probability", "weight", "demand_met")
_NAMES: Final = ("tail", "head", "vertex", "scenario", "stops")
_TODAY: Final = re.compile("today|current|now|actual|shipped|last|as.is", re.IGNORECASE)
_ALWAYS: Final = ("arc", "flow", "current", "change", "amount", "cost")


class Column(NamedTuple):
    header: str
    values: pl.Series
    kind: Literal["text", "number", "signed", "share"]
    places: int = 0


class Sheet(NamedTuple):
    title: str
    caption: str
    columns: list[Column]

    @property
    def rows(self) -> int:
        return len(self.columns[0].values)

    def head(self, rows: int) -> Sheet:
        return self._replace(columns=[column._replace(values=column.values.head(rows)) for column in self.columns])


def tables(facts: Facts, *, numbered: bool = False) -> list[Sheet]:
    """The arcs come first, `numbered` if asked. An assignment's routes are its pairs, and get no sheet of their own."""
    import polars as pl

    arcs = facts.arcs.sort(pl.col("flow").abs(), descending=True, maintain_order=True)
    is_active = pl.any_horizontal(pl.col("supply", "demand", "handles", "mean_cost").ne_missing(0))
    sites = facts.vertices.filter(is_active | pl.col("throughput").is_not_null())
    if facts.is_assignment:
        names = sites.with_columns(paired=pl.when(pl.col("handles") > 0).then(pl.lit("yes")).otherwise(pl.lit("no")))
        headers = {"vertex": "Name", "paired": "Paired", **_costs(facts)}
        caption = "Who goes with what, and what each pair costs."
        return [
            _arc_sheet(facts, arcs.filter(pl.col("flow") != 0), "Pairs", caption, numbered=numbered),
            _sheet(
                facts, "Names", "Both sides, the unpaired first.", names.sort("paired", maintain_order=True), headers
            ),
            _scenarios(facts),
        ]
    is_hub = pl.col("throughput").is_not_null()
    sites = sites.sort("sends", is_hub, "gets", "handles", descending=True, maintain_order=True)
    today = " or today's" * ("current" in arcs.columns)
    averaged = " What differs by scenario is given as its average." * (facts.model.demand.supplies.ndim == 2)
    return [
        _arc_sheet(
            facts, arcs, "Lanes", f"Each lane in this plan{today}. A cost is for its whole load.", numbered=numbered
        ),
        _site_sheet(facts, sites, "Sites", f"A site handles what arrives, plus what it supplies.{averaged}"),
        _scenarios(facts),
        _routes(facts),
    ]


def findings(facts: Facts) -> list[Sheet]:
    """The rows that call for a decision. A kind that has none is left out."""
    import polars as pl

    arcs, sites, found = facts.arcs, facts.vertices, []
    if "change" in arcs.columns:
        caption = "The pairs that end, and the new ones." if facts.is_assignment else "The largest changes come first."
        found.append(_arc_sheet(facts, changed(facts), "Changes from today", caption))
    if not facts.is_assignment:
        hint, costs = "These are at their limit, so more room may save money.", ("mean_cost", "worst_cost")
        full = arcs.filter(pl.col("utilization") >= 1).sort("flow", descending=True, maintain_order=True)
        found.append(_arc_sheet(facts, full.drop("utilization"), "Full lanes", hint))
        full = sites.filter(facts.is_full).sort("handles", descending=True, maintain_order=True)
        found.append(_site_sheet(facts, full.drop("utilization", "sends", *costs), "Full sites", hint))
    if "overflow" in arcs.columns:
        over = arcs.filter(pl.col("overflow") > 0).sort("overflow", descending=True, maintain_order=True)
        found.append(
            _arc_sheet(facts, over, "Over capacity", "In some scenarios these carry more than there is room for.")
        )
    short = sites.filter(pl.col("lacks_at_most") > 0).sort("lacks", descending=True, maintain_order=True)
    caption = "These get less than they need"
    if facts.model.demand.supplies.ndim == 2:
        caption += " in at least one scenario. Amounts are averages unless they say otherwise"
    if not facts.is_assignment:
        found.append(_site_sheet(facts, short.drop("handles", "sends"), "Shortages", f"{caption}."))
    return [sheet for sheet in found if sheet.rows]


def changed(facts: Facts) -> pl.DataFrame:
    import polars as pl

    return facts.arcs.filter(pl.col("change") != 0).sort(pl.col("change").abs(), descending=True, maintain_order=True)


def unpaired(facts: Facts) -> pl.DataFrame:
    import polars as pl

    return facts.vertices.filter(pl.col("handles") == 0, (pl.col("supply") > 0) | (pl.col("demand") > 0))


def arc_labels(facts: Facts, arcs: pl.DataFrame) -> list[str]:
    """Each arc's ends, with its id and the user's word that best tells it from parallel arcs, such as a carrier."""
    import polars as pl

    own = own_columns(facts.model)
    ids = [name for name, header in own.items() if header == facts.model.origin.id_column]
    words = [name for name in own if arcs[name].dtype == pl.String and name not in ids]
    words.sort(key=lambda name: -facts.arcs[["tail", "head", name]].n_unique())
    labels = []
    for tail, head, *more in zip(*(arcs[name] for name in ("tail", "head", *ids, *words[:1])), strict=True):
        told = ", ".join(str(value) for value in more if value not in (None, ""))
        labels.append(f"{tail} → {head}" + f" ({told})" * bool(told))
    return labels


def _arc_sheet(facts: Facts, arcs: pl.DataFrame, title: str, caption: str, *, numbered: bool = False) -> Sheet:
    said, amount = facts.model.origin.headers, _amount(facts)
    headers = {"tail": said.get("tail", "From"), "head": said.get("head", "To"), **own_columns(facts.model)}
    if not facts.is_assignment:
        headers |= {"current": f"{amount} today", "flow": amount, "change": "Change"}
        capacity = said.get("capacity", "Capacity") + " at best" * (facts.model.overflow is not None)
        headers |= {"capacity": capacity, "utilization": "Capacity used", "overflow": "Average overflow"}
    elif "change" in arcs.columns:
        arcs = arcs.with_columns(arcs["change"].sign().replace_strict({-1: "ends", 0: "stays", 1: "new"}))
        headers["change"] = "Change"
    headers |= _costs(facts)
    if numbered:
        headers["arc"] = POSITION_HEADER
        caption += f" “{POSITION_HEADER}” tells parallel {facts.lane}s apart when this file is read as a plan."
    return _sheet(facts, title, caption, arcs, headers)


def _site_sheet(facts: Facts, sites: pl.DataFrame, title: str, caption: str) -> Sheet:
    said = facts.model.origin.headers
    headers = {"vertex": "Site", "supply": "Supply", "demand": "Demand", "sends": "Sends", "handles": "Handles"}
    headers |= {"gets": "Gets", "lacks": "Short", "lacks_at_most": "Short at worst", "keeps": "Left with"}
    headers |= {"throughput": "Can handle", "utilization": "Limit used"}
    headers |= {role: said[role] for role in ("vertex", "throughput") if said.get(role, role) != role}
    if facts.model.demand.supplies.ndim == 1:
        del headers["lacks_at_most"]
    return _sheet(facts, title, caption, sites, headers | _costs(facts))


def _scenarios(facts: Facts) -> Sheet:
    parts = {name: part.header for name, part in PARTS.items() if name in facts.scenarios.columns}
    headers = {"scenario": facts.model.origin.headers.get("scenario", "Scenario"), "probability": "Probability"}
    headers |= {"cost": "Cost", **(parts if len(parts) > 1 else {}), "current_cost": "Cost today"}
    headers |= {"optimum": "Cost with foresight", "regret": "Regret"}
    caption = "What the plan costs in each."
    caption += (
        " Foresight is the best plan for that scenario alone, and regret is the cost above it." * facts.has_foresight
    )
    if len(key_scenarios(facts.result)):
        headers["weight"], caption = "Weight", f"{caption} The weight is how much a scenario shaped the plan."
    if not (facts.scenarios["demand_met"] == 1).all():
        headers["demand_met"] = "Demand met"
    return _sheet(facts, "Scenarios", caption, facts.scenarios, headers)


def _routes(facts: Facts) -> Sheet:
    import polars as pl

    own = own_columns(facts.model)
    # Stops and own columns are lists. A user's header may look like a pattern, so it is never given to `pl.col`.
    joined = [
        facts.routes[name].cast(pl.List(pl.String)).list.eval(pl.element().fill_null("–")).list.join(between)
        for name, between in ({"stops": " → "} | dict.fromkeys(own, ", ")).items()
    ]
    headers = {"stops": "Stops", **own, "amount": _amount(facts), **_costs(facts)}
    caption = "The plan from start to finish. Costs are for transport and handling."
    return _sheet(facts, "Routes", caption, facts.routes.with_columns(joined), headers)


def _amount(facts: Facts) -> str:
    """The header of today's amounts, such as "Pallets", unless it would say that the new ones are today's too."""
    header = facts.model.origin.headers.get("flow", "")
    return "Amount" if not header or facts.model.current is None or _TODAY.search(header) else header


def _costs(facts: Facts) -> dict[str, str]:
    if facts.model.scenarios == 1:
        return {"mean_cost": "Cost"}
    return {"mean_cost": "Average cost", "worst_cost": f"Cost in “{facts.costliest}” (worst)"}


def _sheet(facts: Facts, title: str, caption: str, table: pl.DataFrame, headers: Mapping[str, str]) -> Sheet:
    names = [name for name in headers if name in table.columns]
    own = own_columns(facts.model) if {"arc", "arcs"} & set(table.columns) else {}
    is_by_scenario = table is facts.scenarios
    money = [name for name in names if name in ("mean_cost", "worst_cost") or (is_by_scenario and name not in _SHARES)]
    cents = _places([table[name] for name in money if name not in _NAMES])
    columns: list[Column] = []
    for name in names:
        values, header = table[name], headers[name]
        if name not in own:
            header = unlike(header, [*(each.header for each in columns), *(own[n] for n in names if n in own)], "plan")
        if name in _NAMES or name in own or not values.dtype.is_numeric():
            columns.append(Column(header, values, "text"))
        elif name not in _ALWAYS and not (values.drop_nulls() != 0).any():
            continue
        elif name in _SHARES:
            columns.append(Column(header, values, "share", min(_places([values * 100]), 1)))
        elif name in money:
            columns.append(Column(header, values, "number", cents))
        else:
            # An amount shows every place of the step, and a mean of whole amounts shows one.
            places = max(spelling(facts.model.step).places, 1) if _places([values]) else 0
            columns.append(Column(header, values, "signed" if name == "change" else "number", places))
    return Sheet(title, caption, columns)


def _places(columns: list[pl.Series]) -> int:
    """None for whole numbers, and else as many as the largest needs."""
    numbers = np.concatenate([[], *(values.drop_nulls().to_numpy().astype(float) for values in columns)])
    numbers = numbers[np.isfinite(numbers)]
    return 0 if (numbers == np.rint(numbers)).all() else min(decimals(np.abs(numbers).max()), 12)
