"""Names that may be one name. The work is linear in the number of names, and no two are compared."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Final

from rmcif.io.names import plain

# What stands between two digits is kept, so that 1-12 is not 11-2. So are a minus before a number, and a final prime.
_MARKS: Final = re.compile(r"(?<=\d)([\W_]+)(?=\d)|(^-(?=\d)|['+*]+$)|[\W_]+")
_ZEROS: Final = re.compile(r"(?<![\d.])0+(?=\d)")
_SHORTEST: Final = 4  # letters, below which one more or fewer makes another name


def fold(name: str) -> str:
    """What is left of a name when accents, case, spaces, punctuation and leading zeros are set aside."""
    text = plain(name)
    if not text.isalnum():
        text = _MARKS.sub(lambda match: "." if match[1] else match[2] or "", text) or text
    return _ZEROS.sub("", text) if "0" in text else text


def respelt(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Pairs of names that fold to the same."""
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(fold(name), name)) != name:
            yield other, name


def similar(suspects: Sequence[str], names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each of `suspects` with a name that is a letter off, or a word off, or has its words in another order."""
    by_slip = {slip: name for name in suspects for slip in _slips(name)}
    by_words = {_words(name): name for name in suspects}
    by_fewer = {fewer: name for name in suspects for fewer in _fewer(name)}
    numbers = {_digits(name) for name in suspects}
    for name in names:
        if _digits(name) in numbers:
            found = [by_slip.get(slip) for slip in _slips(name)] + [by_words.get(fewer) for fewer in _fewer(name)]
            found += [by_words.get(_words(name)), by_fewer.get(_words(name))]
            if (suspect := next((other for other in found if other not in (None, name)), None)) is not None:
                yield suspect, name


def _digits(name: str) -> tuple[str, ...]:
    return tuple(re.findall(r"\d+", name))


def _words(name: str) -> tuple[str, ...]:
    return tuple(sorted(re.findall(r"[^\W_]+", plain(name[:80]))))


def _fewer(name: str) -> list[tuple[str, ...]]:
    """The name's words, less one that is no number or letter of a series."""
    words = _words(name)
    rests = [words[:i] + words[i + 1 :] for i, word in enumerate(words) if word.isalpha() and len(word) > 1]
    return [rest for rest in rests if sum(map(str.isalpha, "".join(rest))) > 1 or len("".join(rest)) >= _SHORTEST]


def _slips(name: str) -> set[str]:
    """The name, and the name less any one letter of a long word. "Hub A" and "Hub B" thus share none."""
    text = " ".join(re.findall(r"[^\W\d_]+|\d+", plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:80]))))
    spans = [word.span() for word in re.finditer(rf"[^\W\d]{{{_SHORTEST},}}", text)]
    return {text, *(text[:at] + text[at + 1 :] for start, end in spans for at in range(start, end))}
