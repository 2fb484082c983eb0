"""Writing files so that nothing is lost: checked first, and whole or not at all."""

from __future__ import annotations

import gzip
import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Final, TypeAlias, cast

from rmcif.errors import InputError, quote

PathLike: TypeAlias = str | os.PathLike[str]

BINARY_SUFFIXES: Final = (".xlsx", ".parquet", ".npz", ".png", ".pdf")


def as_path(path: PathLike) -> Path:
    """`path` with a leading ~ expanded."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"Expected the path of a file, not {quote(path)}.")
    return Path(os.path.expanduser(path))


def paths_among(*arguments: object) -> tuple[Path, ...]:
    """Those of the arguments that are paths, made absolute so that they outlast a change of folder."""
    return tuple(as_path(each).absolute() for each in arguments if isinstance(each, str | os.PathLike))


def suffix_of(path: PathLike) -> str:
    """The suffix that names the format: in lower case, and without a final .gz."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def check_output(
    path: PathLike, suffixes: Collection[str] | None = None, inputs: Iterable[PathLike | None] = ()
) -> Path:
    """Refuse a path that cannot be written, has none of `suffixes`, or is one of `inputs`."""
    target = as_path(path)
    try:
        fault = _fault(target, suffixes, [as_path(p) for p in inputs if p is not None])
        if fault is None:
            _create_beside(target).unlink()
    except OSError as error:
        fault = error.strerror
    if fault is not None:
        raise InputError(f"Cannot write {target}: {fault}.")
    return target


def _fault(target: Path, suffixes: Collection[str] | None, inputs: list[Path]) -> str | None:
    if target.is_dir():
        return "it is a folder"
    if not target.parent.is_dir():
        return f"the folder {target.parent} does not exist"
    if target.exists():
        if any(source.exists() and target.samefile(source) for source in inputs):
            return "it is an input file, which would be lost. Choose another name"
        if not target.is_file():
            return "it is not a regular file"
        if not os.access(target, os.W_OK):
            return "it is read-only"
        if _is_locked(target):
            return "it is open in another program, such as Excel. Close it there, or choose another name"
    if suffixes is not None and suffix_of(target) not in suffixes:
        return f"the suffix picks the format, and must be one of {', '.join(suffixes)}"
    if target.suffix.lower() == ".gz" and suffix_of(target) in BINARY_SUFFIXES:
        return "only text formats can be gzipped"
    return None


def _is_locked(target: Path) -> bool:
    """On Windows a program can bar writing to a file that it has open, and only trying to open it tells."""
    try:
        target.open("rb+").close()
    except PermissionError:
        return True
    return False


def _create_beside(target: Path) -> Path:
    draft = Path(os.path.realpath(target)).with_name(f".rmcif-{os.urandom(6).hex()}{target.suffix}")
    draft.touch(exist_ok=False)
    return draft


@contextmanager
def whole_path(path: PathLike) -> Iterator[Path]:
    """A scratch path with the same suffix, which replaces `path` if the block succeeds."""
    import shutil

    target = check_output(path)
    draft = _create_beside(target)
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(os.path.realpath(target))
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror or error}.") from error
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def whole_file(path: PathLike) -> Iterator[IO[bytes]]:
    """A binary file that replaces `path` if the block succeeds; gzipped if the name says so."""
    with whole_path(path) as draft, draft.open("wb") as file:
        if draft.suffix.lower() != ".gz":
            yield file
            return
        with gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0) as packed:
            yield cast("IO[bytes]", packed)
