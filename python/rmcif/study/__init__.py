"""Studies: many runs, on local cores or a cluster, kept in a file and condensed to a table."""

from rmcif.study.runner import study
from rmcif.study.summary import summarize

__all__ = ["study", "summarize"]
