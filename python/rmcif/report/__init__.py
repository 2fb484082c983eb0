"""One file that a manager can read: a page or a workbook. Both are made from the same `Facts`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Final

from rmcif.files import PathLike, check_output, paths_among, suffix_of, whole_file
from rmcif.report.facts import facts_of
from rmcif.report.page import page_of
from rmcif.report.workbook import workbook_of
from rmcif.results.result import Result, files_behind

if TYPE_CHECKING:
    from rmcif.plot.layout import Positions

REPORT_SUFFIXES: Final = (".html", ".xlsx")


def write_reports(result: Result, paths: Iterable[PathLike], positions: Positions | None = None) -> None:
    """See `Result.report`."""
    inputs = files_behind(result) + paths_among(positions)
    targets = [check_output(path, REPORT_SUFFIXES, inputs) for path in paths]
    facts = facts_of(result, positions)
    for target in targets:
        content = workbook_of(facts) if suffix_of(target) == ".xlsx" else page_of(facts).encode(errors="replace")
        with whole_file(target) as file:
            file.write(content)
