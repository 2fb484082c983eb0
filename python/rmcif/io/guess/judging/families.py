"""Headers that belong together: months, weekdays, dates, hours, a numbered series, or a common first word."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Final

from rmcif.io.guess import words as v
from rmcif.io.names import tokens

_CALENDAR: Final = {
    **{name[:end]: "months" for name in v.MONTHS for end in (3, 4, None)},
    **{name[:end]: "weekdays" for name in v.WEEKDAYS for end in (3, 4, 5, None)},
    **dict.fromkeys(v.WEEK_PARTS, "weekdays"),
    **dict.fromkeys(v.SEASONS, "seasons"),
}
_MOMENT: Final = re.compile(
    r"\d{4}[- ]?[WQM]\d\d?|\d{1,4}[-./]\d{1,2}([-./]\d{1,4})?([ T].*)?|\d{1,2}([:h]\d\d.*| ?[ap]m)", re.IGNORECASE
)


def is_moment(text: str) -> bool:
    """Whether a header or a cell is a date, an hour, a month or the like."""
    return _MOMENT.fullmatch(text[:60]) is not None or _calendar(text) is not None


def _calendar(name: str) -> str | None:
    return next((_CALENDAR[word] for word in tokens(name) if word in _CALENDAR), None)


def series(header: str) -> str:
    """What the headers of a numbered series, such as s1 and s2, have in common."""
    return re.sub(r"\d+", "0", header.casefold())


def _marks(name: str) -> list[tuple[str, int]]:
    """The families that a header may be of, each with the members that it takes to make one."""
    said = tokens(name)
    marks = [("numbered " + series(name), 2)] if any(map(str.isdigit, said)) else []
    if is_moment(name):
        marks.append((_calendar(name) or "moments", 2))
    if len(said) > 1 and not said[0].isdigit():
        marks.append(("starting " + said[0], 2 if said[0] in v.MONEY | v.TIME | {"scenario"} else 3))
    if len(said) > 1 and not said[-1].isdigit():
        marks.append(("ending " + said[-1], 2 if said[-1] in v.MONEY | v.TIME | {"scenario", "case"} else 3))
    return marks


def members(names: Sequence[str]) -> list[bool]:
    """Which of these headers are of some family."""
    marks = [_marks(name) for name in names]
    sizes = Counter(mark for own in marks for mark, _ in own)
    if sizes["months"] > 2:  # beside them, quarters and years are subtotals
        return [any(mark == "months" for mark, _ in own) for own in marks]
    words = {mark.partition(" ")[2] for own in marks for mark, least in own if sizes[mark] >= least}
    return [
        any(sizes[mark] >= least for mark, least in own) or " ".join(tokens(name)) in words
        for name, own in zip(names, marks, strict=True)
    ]
