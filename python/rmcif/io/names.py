"""Comparing the names that people give to columns, sheets and scenarios."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import Final

from rmcif.errors import InputError, quote, suggest

_ACCENTS: Final = re.compile("[\u0300-\u036f]")
_LETTERS: Final = str.maketrans({"ø": "o", "ł": "l", "đ": "d", "\u0131": "i", "æ": "ae", "œ": "oe"})


def plain(text: str) -> str:
    """Text in lower case and without accents."""
    if text.isascii():
        return text.lower()
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text)).casefold().translate(_LETTERS)


@lru_cache(maxsize=1 << 16)
def tokens(header: str) -> tuple[str, ...]:
    """A header's plain words and numbers. "/" is the word "per", and any currency sign is "$"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:200]).replace("/", " per ")
    return tuple(re.findall(r"[^\W\d_]+|\d+|[$%]", re.sub("[€£¥₹]", "$", plain(text))))


@lru_cache(maxsize=1 << 16)
def words(header: str) -> str:
    """A header as plain words, without punctuation or a unit in brackets."""
    text = re.sub(r"(?<=\S)\s*[(\[].*[)\]]\s*$", "", unicodedata.normalize("NFKC", header[:200]))
    return " ".join(re.findall(r"[^\W_]+", plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))))


def loose(name: object) -> str:
    """What is left of a name when letter case, spaces and a midnight after a date are set aside."""
    return " ".join(unicodedata.normalize("NFC", str(name)).casefold().split()).removesuffix(" 00:00:00")


def is_unnamed(header: str) -> bool:
    """Whether a header is empty, or what pandas or R put for an empty one."""
    return re.fullmatch(r"(Unnamed: [\d.]+|__index_level_\d+__|\.\.\.\d+)?", header, re.IGNORECASE) is not None


def find_name(name: object, names: Sequence[str]) -> int | None:
    """The position of `name`: spelt exactly, or else loosely where that is unambiguous."""
    for spell in (str, loose):
        wanted = spell(name)
        found = [i for i, other in enumerate(names) if spell(other) == wanted]
        if len(found) > 1:
            raise InputError(f"There are {len(found)} columns or scenarios named {quote(name)}.")
        if found:
            return found[0]
    return None


def positions(wanted: Sequence[object], names: Sequence[str], kind: str) -> list[int]:
    """Where each of the `wanted` is among `names`. "Jan:Dec" stands for those two and all between."""
    exact = {name: i for i, name in enumerate(names) if name}
    distinct = len(exact) == sum(map(bool, names))
    found: list[int] = []
    for name in wanted:
        at = exact[str(name)] if distinct and str(name) in exact else find_name(name, names)
        if not (span := span_of(str(name), names) if at is None else [at]):
            lacking = next((end for end in str(name).split(":") if find_name(end, names) is None), name)
            lacking = lacking if str(name).count(":") == 1 and not str(lacking).isdigit() else name
            raise InputError(f"There is no {kind} {quote(lacking)}.{suggest(lacking, exact)}")
        found += span
    return found


def span_of(text: str, names: Sequence[str]) -> Sequence[int]:
    """The positions from "Jan" to "Dec" in "Jan:Dec", or to the last in "Jan:"; none if it is no such range."""
    for colon in re.finditer(":", text[:200]):  # any of them, since "07:00:09:00" is a range too
        start = find_name(text[: colon.start()], names) if colon.start() else None
        end = find_name(text[colon.end() :], names) if text[colon.end() :] else len(names) - 1
        if start is not None and end is not None:
            return range(min(start, end), max(start, end) + 1)
    return []
