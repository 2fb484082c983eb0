"""Formulas: SQL expressions over one row.

A job may come from a stranger, so polars never sees its text. It sees the words and signs that are listed here, with
stand-ins for the names. No subquery can be made of those, so a formula reaches no file or address.
"""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Final, Literal, NamedTuple, TypeAlias

from rmcif.errors import InputError, quote, suggest
from rmcif.model import limits

Kind: TypeAlias = Literal["number", "text", "flag", "any"]

_NAME: Final = r'(?:[^\W\d]\w*|"(?:[^"]|"")*+")'
_TOKEN: Final = re.compile(
    rf"\s*(?:(?P<text>'(?:[^']|'')*+')|(?P<name>{_NAME}(?:\.{_NAME})?)"
    r"|(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<sign>[<>!=]=|<>|\|\||::|//|!?~\*?|[-+*/%(),<>=]))"
)
# fmt: off
_WORDS: Final = {
    "AND", "OR", "NOT", "IN", "IS", "NULL", "TRUE", "FALSE", "CASE", "WHEN", "THEN", "ELSE", "END", "BETWEEN", "LIKE",
    "ILIKE", "AS", "DISTINCT", "FROM", "FOR",
}
_OF_NUMBERS: Final = {
    "ABS", "ACOS", "ASIN", "ATAN", "ATAN2", "CBRT", "CEIL", "CEILING", "COS", "DEGREES", "DIV", "EXP", "FLOOR", "LN",
    "LOG", "LOG10", "LOG2", "MOD", "PI", "POW", "POWER", "RADIANS", "ROUND", "SIGN", "SIN", "SQRT", "TAN", "TRUNC",
}
_OF_TEXT: Final = {
    "CHAR_LENGTH", "CONCAT", "CONCAT_WS", "DATE", "ENDS_WITH", "INITCAP", "LEFT", "LENGTH", "LOWER", "LPAD", "LTRIM",
    "POSITION", "REGEXP_LIKE", "REPLACE", "REVERSE", "RIGHT", "RPAD", "RTRIM", "SPLIT_PART", "STARTS_WITH", "STRPOS",
    "STRPTIME", "SUBSTR", "SUBSTRING", "TRIM", "UPPER",
}
_FUNCTIONS: Final = _OF_NUMBERS | _OF_TEXT | {
    "CAST", "COALESCE", "DATE_PART", "EXTRACT", "GREATEST", "IF", "IFNULL", "LEAST", "NULLIF", "STRFTIME", "TRY_CAST",
}
_TYPES: Final = {
    "BIGINT", "BOOL", "BOOLEAN", "DATE", "DATETIME", "DOUBLE", "FLOAT", "INT", "INTEGER", "REAL", "STRING", "TEXT",
    "TIME", "TIMESTAMP", "VARCHAR", "YEAR", "QUARTER", "MONTH", "WEEK", "ISOWEEK", "DAY", "DOW", "ISODOW", "DOY",
    "HOUR",
}
# fmt: on
_ARITHMETIC: Final = {"+", "-", "*", "/", "//", "%"}
_COMPARISONS: Final = {"=", "==", "<>", "!=", "<", "<=", ">", ">=", "IN", "BETWEEN", "WHEN", "NOT", "("}
_REPEATING: Final = {"NULLIF", "LEFT", "RIGHT", "SPLIT_PART", "SUBSTR", "SUBSTRING"}  # polars copies their arguments
_LONGEST_TEXT: Final = 1000  # that padding and replacing may make of one character


class Use(NamedTuple):
    """A name, and what its neighbours need it to be. If it is compared with another name, that is `beside`."""

    name: str
    kind: Kind
    beside: str | None = None


class Formula(NamedTuple):
    """In `sql`, the column "0" stands for the first of `uses`, and so on. `texts` follow those."""

    sql: str
    uses: tuple[Use, ...]
    texts: tuple[str, ...]


class _Token(NamedTuple):
    kind: str
    text: str


_NOTHING: Final = _Token("", "")


def quoted(name: str) -> str:
    """A header, as a formula names it."""
    is_word = re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", name) and name.upper() not in _WORDS | _TYPES | {"SELECT"}
    return name if is_word else '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def is_header(text: str) -> bool:
    """Whether a value that names no column was meant to: "2026", "Max loads" and "Rate (GBP)" are no formulas."""
    if re.fullmatch(r"[\d.:/ -]*", text) and " " not in text.strip():
        return True
    if text.upper() in (_WORDS | {"SELECT"}) - {"NULL", "TRUE", "FALSE"}:  # such as "From" or "End"
        return True
    words = re.findall(r"[^\W\d]\w*", text)
    is_plain = not re.search(r"""['"*+^<>=|]|\s[-/]\s|^\s*[-(]""", text) and {*words}.isdisjoint(_WORDS | _FUNCTIONS)
    return is_plain and re.search(r"\w\s+[\w(]|[$%€£#?&]", text) is not None


@lru_cache(maxsize=256)
def parse(text: str) -> Formula:
    """Check a formula's words and size. Its grammar is left for polars."""
    tokens = _tokens(text)
    _check_size(tokens)
    uses: list[Use] = []
    calls, sql, texts = [""], list[str](), list[str]()
    count = sum(token.kind == "name" for token in tokens)
    for i, (kind, word) in enumerate(tokens):
        if kind == "name":
            sql.append(f'"{len(uses)}"')
            uses.append(_use(tokens, i, calls[-1]))
        elif kind == "text" and ("'" in word[1:-1] or word.endswith("\\'")):  # dialects differ on where those end
            sql.append(f'"{count + len(texts)}"')
            texts.append(word[1:-1].replace("''", "'"))
        else:
            sql.append(word)
            calls = [*calls, tokens[i - 1].text] if word == "(" else calls[:-1] if word == ")" else calls
    return Formula(" ".join(sql), tuple(uses), tuple(texts))


def _tokens(text: str) -> list[_Token]:
    limits.check(len(text), limits.FORMULA_CHARACTERS, "characters in a formula")
    raw, at, end = [], 0, len(text.rstrip())
    while at < end:
        if (match := _TOKEN.match(text, at)) is None:
            raise InputError(f"The formula cannot be read from {quote(text[at:].strip())} on.")
        if text.startswith(("--", "/*"), match.start(match.lastgroup or 0)):
            raise InputError("A formula has no comments. Put one after it, with #.")
        raw.append(_Token(str(match.lastgroup), match[0].strip()))
        at = match.end()
    tokens = [_NOTHING, _NOTHING]
    for (kind, word), after in zip(raw, [*raw[1:], _NOTHING], strict=False):
        upper, before = word.upper() if word.isascii() else word, tokens[-1]
        names_type = before.text in ("AS", "::") or tokens[-2].text == "EXTRACT" or after.kind == "text"
        if kind != "name":
            tokens.append(_Token(kind, word))
        elif upper == "SELECT" or (upper == "FROM" and before.kind in ("", "sign") and before.text != ")"):
            raise InputError('A formula sees only its own row, and has no subquery. Write a header as "From".')
        elif upper in _WORDS or (upper in _FUNCTIONS and after.text == "(") or (upper in _TYPES and names_type):
            tokens.append(_Token("word", upper))
        elif after.text == "(":
            raise InputError(f"A formula has no function {quote(word)}.{suggest(upper, sorted(_FUNCTIONS))}")
        else:
            parts = (own[1:-1].replace('""', '"') if own[0] == '"' else own for own in re.findall(_NAME, word))
            tokens.append(_Token("name", ".".join(parts)))
    return [*tokens[2:], _NOTHING]


def _use(tokens: list[_Token], at: int, call: str) -> Use:
    name, before, after = tokens[at].text, tokens[at - 1], tokens[at + 1]
    signs = {token.text for token in (before, after) if token.kind in ("sign", "word")}
    if after.text == "::" or after.text == "AS":
        return Use(name, "any")
    if signs & _ARITHMETIC:
        return Use(name, "number")
    if signs & {"||", "LIKE", "ILIKE", "~", "~*", "!~", "!~*"} or (call in _OF_TEXT and before.text == "("):
        return Use(name, "text")
    ahead = next(token for token in tokens[at + 1 : at + 6] + tokens[-1:] if token.text not in _COMPARISONS)
    is_compared = after.text in _COMPARISONS and (after.text != "WHEN" or before.text == "CASE")
    if _is_condition(tokens, at, call):
        return Use(name, "flag")
    other = ahead if is_compared else tokens[at - 2] if before.text in _COMPARISONS - {"(", "WHEN", "NOT"} else None
    if other is None and call in ("COALESCE", "IFNULL", "NULLIF", "GREATEST", "LEAST") and after.text == ",":
        other = tokens[at + 2]
    if other is None:
        return Use(name, "number" if call in _OF_NUMBERS else "any")
    if other.kind in ("text", "number"):
        return Use(name, "text" if other.kind == "text" else "number")
    return Use(name, "flag") if other.text in ("TRUE", "FALSE") else Use(name, "any", other.text)


def _is_condition(tokens: list[_Token], at: int, call: str) -> bool:
    """Whether a name stands alone where yes or no is needed."""
    before, after, words = tokens[at - 1].text, tokens[at + 1].text, [token.text for token in tokens[:at]]
    if before == "WHEN":  # and not a value that a CASE compares with
        opening = max((i for i, word in enumerate(words) if word == "CASE"), default=-1)
        return after in ("THEN", "AND", "OR") and words[opening + 1] == "WHEN"
    if before in ("", "("):
        return after in ("AND", "OR") or (call, after) == ("IF", ",")
    is_joined = before in ("OR", "NOT") or (before == "AND" and "BETWEEN" not in words)
    return is_joined and after in ("", "AND", "OR", "THEN", ")", ",")


@dataclass
class _Level:
    """The inside of a bracket or a CASE, and the operations in it: before the last separator, and since."""

    opener: str
    done: int = 0
    term: int = 0
    subject: int | None = None  # what a CASE compares with each WHEN
    in_between: bool = False


def _check_size(tokens: list[_Token]) -> None:
    """polars takes cubic time in a chain of operations, and copies some operands, so nesting those doubles them."""
    levels, growth = [_Level("")], 1.0
    limits.check(sum(token.kind == "name" for token in tokens), 4 * limits.FORMULA_OPERATIONS, "names in a formula")
    for i, (kind, word) in enumerate(tokens):
        level = levels[-1]
        if kind not in ("sign", "word"):
            continue
        if word in ("(", "CASE"):
            levels.append(_Level(tokens[i - 1].text if word == "(" else word))
            limits.check(len(levels) - 1, limits.FORMULA_NESTING, "levels of nesting in a formula")
        elif word in (")", "END"):
            if len(levels) == 1 or (level.opener == "CASE") != (word == "END"):
                raise InputError(f"The formula has {quote(word)} where nothing is open for it to close.")
            levels.pop()
            levels[-1].term += (level.done + level.term) * (4 if level.opener in _REPEATING else 1)
            growth *= _growth(level.opener, tokens[max(i - 4, 0) : i])
        elif word == "BETWEEN":
            level.term, level.in_between = 2 * level.term + 1, True
        elif word in (",", "WHEN", "THEN", "ELSE", "OR") or (word == "AND" and not level.in_between):
            level.subject = level.term if level.subject is None else level.subject
            level.done += level.term + (word in ("AND", "OR")) + (1 + level.subject) * (word == "WHEN")
            level.term = 0
        else:
            level.term += not (word == "-" and level.opener == "IN")
            level.in_between &= word != "AND"
        limits.check(levels[-1].done + levels[-1].term, limits.FORMULA_OPERATIONS, "operations in a formula")
    if len(levels) > 1:
        raise InputError(f"The formula lacks {'END' if levels[-1].opener == 'CASE' else 'a closing bracket'}.")
    if growth > _LONGEST_TEXT:
        raise InputError("LPAD, RPAD and REPLACE need their last two arguments written out, and short.")


def _growth(call: str, last: list[_Token]) -> float:
    """How many times as long a call, which ends with these tokens, can make a text."""
    kinds = [token.kind for token in last]
    is_plain = [token.text for token in last[::2]] == [",", ","] and kinds[3:] == ["text"]
    if call == "REPLACE":
        is_plain = is_plain and kinds[1] == "text"
        return max(1, (len(last[3].text) - 2) / max(len(last[1].text) - 2, 0.5)) if is_plain else math.inf
    if call in ("LPAD", "RPAD"):
        return 1 if is_plain and kinds[1] == "number" and float(last[1].text) <= _LONGEST_TEXT else math.inf
    return 1
