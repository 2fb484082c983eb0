"""The measurements made so far, and those still wanted.

A section never measures. It asks the ledger, which answers from its file, or else notes the wish and
answers None. So one measurement serves every figure that needs it, and a report can be made at any time.
"""

from __future__ import annotations

import json
import multiprocessing
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

Row = dict[str, Any]


class Wish(NamedTuple):
    identity: Row
    turn: tuple[int, ...]
    """Lower turns are measured first."""
    measure: Callable[[], Row]
    single_core: bool


class Ledger:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.wishes: dict[str, Wish] = {}
        self.asked: set[str] = set()
        lines = path.read_text().split("\n")[:-1] if path.exists() else []  # a kill may have torn the last
        self.rows: dict[str, Row] = {_key(row["identity"]): row for row in map(json.loads, lines)}

    def ask(self, wish: Wish, possible: bool) -> Row | None:
        row = self.rows.get(key := _key(wish.identity))
        self.asked.add(key)
        if row is None and possible:
            self.wishes[key] = wish
        return None if row is None or row.get("error") else row

    def forget(self, unwanted: Callable[[str, Row], bool]) -> None:
        """Drop some rows, and any torn line, from the file."""
        self.rows = {key: row for key, row in self.rows.items() if not unwanted(key, row)}
        self.path.parent.mkdir(parents=True, exist_ok=True)
        draft = self.path.with_suffix(".draft")
        draft.write_text("".join(json.dumps(row) + "\n" for row in self.rows.values()))
        draft.replace(self.path)

    def fulfil(self, ask_all: Callable[[], object], who: set[str], jobs: int, deadline: float) -> None:
        """Measure turn by turn, asking again after each, since some wishes follow from earlier answers."""
        while time.monotonic() < deadline:
            self.wishes = {}
            ask_all()
            wishes = [wish for wish in self.wishes.values() if wish.identity["who"] in who]
            if not wishes:
                return
            turn = min(wish.turn for wish in wishes)
            # One network after another, so that each is built once.
            batch = sorted((wish for wish in wishes if wish.turn == turn), key=lambda w: w.identity["network"][::-1])
            if jobs > 1 and all(wish.single_core for wish in batch):
                self._side_by_side(batch, jobs, deadline)
            else:
                for wish in batch:
                    self._record(wish, _measure(wish, deadline))

    def _side_by_side(self, batch: list[Wish], jobs: int, deadline: float) -> None:
        pool = ThreadPoolExecutor(jobs)
        try:
            for wish, row in zip(batch, pool.map(lambda wish: _measure(wish, deadline), batch), strict=True):
                self._record(wish, row and row | {"jobs": jobs})
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            for child in multiprocessing.active_children():
                child.kill()

    def _record(self, wish: Wish, row: Row | None) -> None:
        if row is not None:
            row = self.rows[_key(wish.identity)] = {"identity": wish.identity, **row}
            with self.path.open("a") as file:
                file.write(json.dumps(row) + "\n")
            if row.get("error") or row.get("seconds", 0) > 1:
                print(describe(row), row.get("error") or f"{row['seconds']:.1f} s", file=sys.stderr)


def describe(row: Row) -> str:
    return " ".join(f"{name}={value}" for name, value in row["identity"].items())


def _measure(wish: Wish, deadline: float) -> Row | None:
    try:
        return wish.measure() if time.monotonic() < deadline else None
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}


def _key(identity: Row) -> str:
    return json.dumps(identity, sort_keys=True)
