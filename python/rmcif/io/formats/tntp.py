"""TNTP, the road networks of traffic research: metadata in angle brackets, and then a line for each link."""

from __future__ import annotations

import re
from io import BytesIO
from typing import Final

import numpy as np
import polars as pl

from rmcif.errors import InputError, quote
from rmcif.io.formats.table import Table
from rmcif.model import limits

COST: Final = "free_flow_time"
_FIELDS: Final = ("init_node", "term_node", "capacity", "length", COST, "b", "power", "speed", "toll", "link_type")
_NEEDED: Final = _FIELDS.index(COST) + 1


def first_thru_node(data: bytes) -> int:
    """The first node that a route may pass through."""
    stated = re.search(rb"(?i)<\s*FIRST THRU NODE\s*>\s*([0-9]{1,18})", data)
    return int(stated[1]) if stated else 1


def read_tntp(data: bytes) -> Table:
    """The links. Fields go by their order, since headers vary, but for the last few."""
    stated = {"NUMBER OF LINKS": -1, "FIRST THRU NODE": 1}
    links: list[list[str]] = []
    lines, header = [], ""
    for number, raw in enumerate(BytesIO(data), start=1):
        line = raw.decode().strip()
        if tag := re.match(r"<([^<>]*)>\s*(\S*)", line):
            if (name := tag[1].strip().upper()) == "TOTAL OD FLOW":
                raise InputError(
                    "This is a table of trips, each with its own origin and destination. Give the _net file."
                )
            if name in stated:
                if not re.fullmatch(r"[0-9]{1,18}", tag[2]):
                    raise InputError(f"Line {number}: <{name}> is {quote(tag[2])}, but must be a whole number.")
                stated[name] = int(tag[2])
                limits.check_size(arcs=stated["NUMBER OF LINKS"])
        elif line.startswith("~"):
            header = line if not links and "capacity" in line.lower() else header
        elif fields := line.partition("~")[0].replace(";", " ").split()[: len(_FIELDS)]:
            if len(fields) < _NEEDED:
                raise InputError(
                    f"Line {number} has {len(fields)} fields, but a link has {', '.join(_FIELDS[:_NEEDED])}."
                )
            links.append(fields + [""] * (len(_FIELDS) - len(fields)))
            lines.append(number)
    if stated["NUMBER OF LINKS"] not in (-1, len(links)) or not links:
        raise InputError(f"The file announces {max(stated['NUMBER OF LINKS'], 0):,} links, and has {len(links):,}.")
    cells = [pl.Series(column, dtype=pl.String) for column in zip(*links, strict=True)]
    return Table(_names(header), cells, np.array(lines), decimal=".")


def _names(header: str) -> list[str]:
    """The usual names, unless the header has another in the place of the speed, the toll or the type."""
    text, names = header.strip("~; \t").lower(), list(_FIELDS)
    stated = [name.strip() for name in text.split("\t") if name.strip()] if "\t" in text else text.split()
    if stated[2:3] and stated[2].startswith("capacity") and stated[6:7] in (["power"], ["beta"]):  # it lines up
        for at, name in enumerate(stated[7 : len(names)], start=7):
            if names[at].removeprefix("link_") not in name and name not in ("limit", "link"):
                names[at] = name
    return names
