"""A job as TOML with comments, and the JSON Schema of all jobs."""

from __future__ import annotations

import json
import re
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, Final, get_type_hints

import msgspec

from rmcif.errors import InputError, quote
from rmcif.io.job import parts
from rmcif.model.attributes import names_where
from rmcif.results.words import printable

_WIDTH: Final = 116


def job_text(job: parts.Job, comments: Mapping[str, Sequence[str]]) -> str:
    """`comments` go above the section with that name, such as "tables.lanes", and those under "" at the top."""
    sections = [("", "", {"version": job.version})]
    sections += [(f"tables.{name}", f"[tables.{name}]", parts.given(spec)) for name, spec in job.tables.items()]
    sections += [("", "[scenarios]", parts.given(job.scenarios))] if job.scenarios else []
    for name in "vertices", "arcs", "limits", "current":
        sections += [("", f"[[{name}]]", parts.given(block)) for block in getattr(job, name)]
    sections += [("", "[model]", job.model)] if job.model else []
    lines = []
    for name, title, keys in sections:
        for comment in comments.get(name, ()) if name or not title else ():
            lines += textwrap.wrap(printable(comment), _WIDTH, initial_indent="# ", subsequent_indent="#   ")
        order = sorted(keys, key=lambda key: _FIRST.index(key) if key in _FIRST else len(_FIRST) + (key in _LAST))
        lines += [*filter(None, [title]), *(f"{key} = {_value(keys[key], key)}" for key in order), ""]
    return "\n".join(lines)


_FIRST: Final = ("file", "sheet", "table", "where", "vertex", "tail", "head", "ends", "id", "scenario", "cost")
_LAST: Final = ("sum", "two_sided", "omit_closed", "missing", "show")


def _value(value: Any, key: str) -> str:
    value = parts.given(value) if isinstance(value, parts.Part) else value
    if isinstance(value, str):
        is_plain = value.isprintable() and "'" not in value
        return f"'{value}'" if is_plain and re.search(r'["\\]', value) else _quoted(value)
    if isinstance(value, bool | int | float):
        return str(value).lower() if abs(value) < 2**63 or isinstance(value, float) else f'"{value}"'
    if isinstance(value, Mapping) or (
        hasattr(value, "items") and key not in names_where(of="arc") and hasattr(value, "tolist")
    ):
        pairs = [
            f"{name if re.fullmatch('[A-Za-z_]+', name := str(own)) else _quoted(name)} = {_value(x, key)}"
            for own, x in value.items()
        ]
        return f"{{ {', '.join(pairs)} }}" if pairs else "{}"
    if hasattr(value, "tolist") and not hasattr(value, "index"):
        return _value(value.tolist(), key)
    if not isinstance(value, list | tuple):
        raise InputError(
            f"A job cannot hold {quote(value)}, which was given for {key}. Give it to read, beside the job."
        )
    items = [_value(item, key) for item in value]
    return (
        f"[{', '.join(items)}]"
        if sum(map(len, items)) < _WIDTH - 30
        else "[\n" + "".join(f"  {x},\n" for x in items) + "]"
    )


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def schema() -> dict[str, Any]:
    """For editors. TOML has no null, so the schema has none either."""

    def without_null(node: Any) -> Any:
        if not isinstance(node, dict):
            return [without_null(own) for own in node if own != {"type": "null"}] if isinstance(node, list) else node
        node = {key: without_null(value) for key, value in node.items() if value is not None}
        node |= node.pop("anyOf")[0] if len(node.get("anyOf", ())) == 1 else {}
        return node | {"additionalProperties": False} if node.get("type") == "object" and "properties" in node else node

    found = without_null(msgspec.json.schema(parts.Job))
    for name, part in found["$defs"].items():
        for key, kind in get_type_hints(getattr(parts, name), include_extras=True).items():
            for text in getattr(kind, "__metadata__", ())[-1:]:
                part["properties"][key]["description"] = text
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **found}
