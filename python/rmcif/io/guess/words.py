"""The words of `words.toml`. Each of its sets is a constant here, in capitals."""

from __future__ import annotations

import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Final


def _items(text: str) -> tuple[str, ...]:
    return tuple(" ".join(item.split()) for item in text.split("," if "," in text else None))


_FILE: Final = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_SETS: Final = {name.upper(): frozenset(_items(text)) for name, text in _FILE["sets"].items()}
SPELLINGS, ROLES = ({name: _items(text) for name, text in _FILE[part].items()} for part in ("spellings", "roles"))
PATTERNS: Final[dict[str, str]] = _FILE["patterns"]
TOTAL: Final = PATTERNS["total"]
ALL: Final = PATTERNS["all"]
ENDS: Final = [
    (form.format(tail), form.format(head))
    for form in SPELLINGS["end_forms"]
    for tail, head in map(str.split, SPELLINGS["ends"])
]
PARTS: Final = _SETS["EXTRAS"] | _SETS["OTHER_PARTS"]
UPPER: Final = _SETS["CAPACITY"] | _SETS["LIMIT"] | _SETS["MOST"]
PLACES: Final = _SETS["MAKERS"] | _SETS["HUBS"] | _SETS["TAKERS"] | _SETS["OTHER_PLACES"]
DESCRIPTIVE: Final = PLACES.union(
    *(_SETS[name] for name in ("REGIONS", "KINDS", "LABELS", "REMARKS", "ID_MARKS", "SITE_DETAILS"))
)
SAME_UNIT: Final = {word: group for group in _SETS["SAME_UNITS"] for word in group.split()}
KNOWN: Final = frozenset[str]().union(*_SETS.values())
globals().update(_SETS)

if TYPE_CHECKING:

    def __getattr__(name: str) -> frozenset[str]: ...


def singular(words: tuple[str, ...]) -> set[str]:
    """The words, each also without the ending of a plural."""
    return {form for word in words for form in (word, word.removesuffix("s"), word.removesuffix("ies") + "y")}


def are_units(words: Iterable[str]) -> bool:
    """Whether each is a word for goods, such as "pallets" or "pallet"."""
    return all(word in _SETS["UNITS"] or f"{word}s" in _SETS["UNITS"] for word in words)
