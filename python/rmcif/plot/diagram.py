"""A small network as arrows, amounts and names, each put where it hides the least.

Places are complex numbers in the data's units, so that distances and right angles are one operation.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from rmcif.model.numbers import Floats, Ints, Mask
from rmcif.model.steps import amount_text, from_steps
from rmcif.plot.labels import GAP, Boxes, Places, name_sides
from rmcif.plot.style import BLUE, GREY, INK, RED

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_NUMBERED_ARROWS = 60
_IDLE_ARROWS = 30  # more unused arcs than this are faint straight lines
_WIDTH = 400  # of the drawing, in typographic points, roughly
_ALONG = np.linspace(0, 1, 41)


class Arcs(NamedTuple):
    ends: Ints
    amounts: Ints
    """In whole steps."""
    is_full: Mask
    step: float | None

    @property
    def are_single(self) -> bool:
        """Whether every arc in use carries exactly one unit, so that no amount needs writing."""
        return bool(self.amounts.max(initial=0) == 1 and self.step in (None, 1))

    def text(self, amount: int) -> str:
        return amount_text(from_steps(amount, self.step))

    def where(self, chosen: Mask) -> Arcs:
        return Arcs(self.ends[chosen], self.amounts[chosen], self.is_full[chosen], self.step)


class Drawn(NamedTuple):
    marker_size: float
    unwritten: int
    """The amounts that there was no room for."""


def draw_diagram(ax: Axes, points: Floats, arcs: Arcs, names: list[str]) -> Drawn:
    """Draw all but the vertices' markers. Where every amount is 1, arrows are thin and have no number."""
    vertices = points[:, 0] + 1j * points[:, 1]
    placed = np.flatnonzero(~np.isnan(vertices))
    point = float(np.ptp(points[placed], axis=0).max() or 1) / _WIDTH
    inside = all(len(names[vertex]) <= 2 for vertex in placed)
    radius = 8.5 if inside else 5
    if np.count_nonzero(idle := arcs.amounts == 0) > _IDLE_ARROWS:
        ax.plot(*points[arcs.ends[idle]].T, color=GREY, linewidth=0.4, zorder=1)
        arcs = arcs.where(~idle)
    most = arcs.amounts.max(initial=0)
    widest = 1.5 if most == 1 else 7 if np.count_nonzero(arcs.amounts) <= 30 else 4
    bends: defaultdict[tuple[int, int], list[float]] = defaultdict(list)
    curves, numbers = [], []
    for arc in np.argsort(-arcs.amounts, kind="stable"):
        (tail, head), amount, colour = arcs.ends[arc], arcs.amounts[arc], RED if arcs.is_full[arc] else BLUE
        start, end = vertices[tail], vertices[head]
        if start == end:
            names[tail] += f" ↺{arcs.text(amount)}" if amount and tail == head else ""
            continue
        others = vertices[placed[(placed != tail) & (placed != head)]]
        bend = _bend(start, end, others, bends[tail, head], 20 * point)
        bends[tail, head].append(bend)
        bends[head, tail].append(-bend)
        _arrow(ax, start, end, bend, 1 + (widest - 1) * amount / most if amount else 0, radius, colour)
        if amount:
            curves.append(_curve(start, end, bend))
            numbers.append((arcs.text(amount), colour))
    beside = ["" if inside and len(names[vertex]) <= 2 else names[vertex] for vertex in placed]
    sides, taken = name_sides(vertices[placed], beside, np.ravel(curves), point)
    for vertex, side, name in zip(placed, sides, beside, strict=True):
        if name:
            _name(ax, name, vertices[vertex], side)
        else:
            x, y = points[vertex]
            ax.text(x, y, names[vertex], ha="center", va="center_baseline", fontsize=9, zorder=5)
    # Amounts keep well clear of the vertices, so that the arrows can be seen to meet there.
    taken.halves[: len(placed)] = (radius + 4) * (1 + 1j) * point
    written, numbers = len(taken.centres), [] if arcs.are_single else numbers
    for index, (text, colour) in enumerate(numbers if len(curves) <= _NUMBERED_ARROWS else ()):
        taken = _amount(ax, text, colour, curves[index], taken, curves[:index] + curves[index + 1 :], point)
    return Drawn((2 * radius) ** 2, len(numbers) - (len(taken.centres) - written))


def _curve(start: complex, end: complex, bend: float) -> Places:
    """Places along matplotlib's "arc3" of that radius."""
    return np.asarray(start + (end - start) * (_ALONG - 2j * bend * _ALONG * (1 - _ALONG)))


def _room(spots: Places, obstacles: Places, enough: float) -> Floats:
    return np.asarray(np.abs(spots[:, None] - obstacles).min(axis=1, initial=enough))


def _bend(start: complex, end: complex, others: Places, taken: list[float], enough: float) -> float:
    """The least curve that keeps clear of other vertices, and of other arcs between the same two."""
    choices = [0.1 * step * side for step in range(4 + 2 * len(taken)) for side in (1, -1)]
    free = [bend for bend in choices if all(abs(bend - other) > 0.15 for other in taken)]
    return max(free, key=lambda bend: _room(_curve(start, end, bend), others, enough).min() / enough - abs(bend))


def _arrow(ax: Axes, start: complex, end: complex, bend: float, width: float, radius: float, colour: str) -> None:
    from matplotlib.patches import FancyArrowPatch

    shape = f"simple,tail_width={width or 0.8},head_length={6.5 + 1.2 * width},head_width={4.5 + 1.7 * width}"
    style: dict[str, Any] = {"arrowstyle": shape, "color": colour if width else GREY, "zorder": 3 if width else 2}
    ends = (start.real, start.imag), (end.real, end.imag)
    ax.add_patch(
        FancyArrowPatch(*ends, connectionstyle=f"arc3,rad={bend}", shrinkA=radius, shrinkB=radius + 2, lw=0, **style)
    )


def _amount(ax: Axes, text: str, colour: str, curve: Places, taken: Boxes, others: list[Places], point: float) -> Boxes:
    """Write the amount on the clearest part of its arrow, unless it would hide something wherever it went."""
    half = complex(2.6 * len(text) + 1.5, 5) * point
    spots = np.array([spot for spot in curve[[18, 21, 15, 24, 12, 27, 9, 30]] if not taken.overlaps(spot, half)])
    if not len(spots):
        return taken
    room = 2 * _room(spots, taken.centres, 24 * point) + _room(spots, np.ravel(others), 14 * point)
    spot = complex(spots[room.argmax()])
    box = {"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": colour, "linewidth": 0.5}
    ax.text(spot.real, spot.imag, text, ha="center", va="center", fontsize=8, color=INK, bbox=box, zorder=3.5)
    return taken.plus(spot, half)


def _name(ax: Axes, text: str, vertex: complex, side: complex) -> None:
    from matplotlib.patheffects import withStroke

    offset = GAP * side / abs(side)
    ax.annotate(
        text,
        (vertex.real, vertex.imag),
        (offset.real, offset.imag),
        textcoords="offset points",
        ha=("right", "center", "left")[int(side.real) + 1],
        va=("top", "center", "bottom")[int(side.imag) + 1],
        fontsize=10,
        path_effects=[withStroke(linewidth=3.5, foreground="white")],
        zorder=5,
    )
