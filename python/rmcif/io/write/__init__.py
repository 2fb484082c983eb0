"""Writing instances, results and tables, in the format of the file's suffix."""

from __future__ import annotations

from typing import Final

from rmcif.files import PathLike, check_output, suffix_of, whole_file
from rmcif.instance import Instance, model_of
from rmcif.io.forks import check_fork
from rmcif.io.write.tables import TABLE_SUFFIXES, write_table

INSTANCE_SUFFIXES: Final = (*TABLE_SUFFIXES, ".json", ".npz", ".min", ".dimacs")


def write_instance(instance: Instance, path: PathLike) -> None:
    """See `Instance.write`."""
    suffix = suffix_of(check_output(path, INSTANCE_SUFFIXES, model_of(instance).origin.files))
    if suffix in TABLE_SUFFIXES:
        from rmcif.io.write.arc_table import arc_table

        check_fork()
        write_table(arc_table(instance), path)
        return
    from rmcif.io.formats import dimacs, saved

    writer = {".json": saved.write_json, ".npz": saved.write_npz}.get(suffix, dimacs.write_dimacs)
    with whole_file(path) as file:
        writer(instance, file)
