"""Tables, and figures beside their targets."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from benches.ledger import Row

Format = Callable[[float], str]


class Figure(NamedTuple):
    """`values` has one number for each case, or None where that is not measured; `combine` makes them one."""

    name: str
    values: Sequence[float | None]
    combine: Callable[[list[float]], float]
    show: Format
    at_least: float | None = None
    at_most: float | None = None

    def cells(self) -> list[str]:
        target = f"≥ {self.show(self.at_least)}" if self.at_least is not None else f"≤ {self.show(self.at_most or 0)}"
        known = [value for value in self.values if value is not None]
        cases = f"{len(known)} of {len(self.values)}"
        if not known:
            return [self.name, target, "–", cases, "not measured"]
        value = self.combine(known)
        met = value >= self.at_least if self.at_least is not None else value <= (self.at_most or 0)
        verdict = ("met" if met else "**missed**") + ("" if len(known) == len(self.values) else " so far")
        return [self.name, target, self.show(value), cases, verdict]


def figures(items: Iterable[Figure]) -> str:
    return table(["figure", "target", "measured", "cases", ""], (item.cells() for item in items))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [header, ["---"] * len(header), *rows])


def listed(title: str, items: Iterable[str]) -> str:
    return f"{title}: {'; '.join(items) or 'none of those measured'}."


def ratio(top: Row | None, bottom: Row | None) -> float | None:
    """One measurement's time over another's."""
    return top["seconds"] / bottom["seconds"] if top and bottom else None


def proven(row: Row | None) -> bool:
    return row is not None and row["status"] == "optimal"


def number(value: float | None) -> str:
    return "–" if value is None else f"{value:,.0f}" if abs(value) >= 99.5 else f"{value:.3g}"


def times(value: float | None) -> str:
    return "–" if value is None else f"{number(value)}×"


def percent(value: float | None) -> str:
    return (
        "–"
        if value is None
        else f"{100 * value:.4f}".rstrip("0").rstrip(".") + "%"
        if abs(value) < 1e-3
        else f"{number(100 * value)}%"
    )


def duration(row: Row | None) -> str:
    if row is None:
        return "–"
    return f"{number(row['seconds'])} s" if row["seconds"] >= 0.9995 else f"{number(1000 * row['seconds'])} ms"


def outcome(row: Row | None) -> str:
    """A run's objective, what it proved, and its time."""
    if row is None:
        return "–"
    value, bound = row["objective"], row["lower_bound"]
    if value is None:
        return f"no flow, {duration(row)}"
    gap = "" if bound is None else f" (gap {percent((value - bound) / (max(abs(value), abs(bound)) or 1))})"
    return f"{value:,}{' (optimal)' if row.get('status') == 'optimal' else gap}, {duration(row)}"
