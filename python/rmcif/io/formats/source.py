"""From a path to bytes, and from bytes to UTF-8, within the limits on size."""

from __future__ import annotations

import codecs
import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Final

from rmcif.errors import InputError, nearest, option, quote
from rmcif.files import suffix_of
from rmcif.io.formats.dimacs import is_dimacs
from rmcif.model import limits

_MARKS: Final = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# What Western text never has: a run of accented letters, a symbol inside a word, or UTF-8's pairs.
_NOT_WESTERN: Final = re.compile(
    rb"[\xc0-\xff]{3}|[\xa1-\xa9\xab-\xff]{4}|[\xc2-\xc5][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]"
    rb"|[A-Za-z][\xa3\xa5\xaf\xb1\xb3\xb9\xbe\xbf][A-Za-z]|[\xa3\xa5\xaf][A-Za-z\xc0-\xff]"
)
_KEPT_UNCOUNTED: Final = 1 << 26


@dataclass
class Budget:
    """The bytes that have been taken so far. The limits hold for all the files of one read together."""

    stored: int = 0
    unpacked: int = 0

    def spend(self, *, stored: int = 0, unpacked: int = 0) -> None:
        self.stored += stored
        self.unpacked += unpacked
        limits.check(self.stored, limits.FILE_BYTES, f"bytes in the file{'s together' * (self.stored > stored)}")
        limits.check(self.unpacked, limits.UNPACKED_BYTES, "bytes unpacked, in the files together")


def load(path: Path, budget: Budget) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    try:
        if path.is_char_device():
            raise InputError("This is a device, not a file.")
        budget.spend(stored=path.stat().st_size)
        data = path.read_bytes()
    except FileNotFoundError:
        match = nearest(path.name, (other.name for other in path.parent.glob("*")))
        raise InputError("There is no such file." + (f" Did you mean {quote(match)}?" if match else "")) from None
    except OSError as error:
        raise InputError(f"The file cannot be read: {error.strerror}.") from None
    if data.startswith(b"\x1f\x8b"):
        data = _gunzip(data)
        budget.spend(unpacked=len(data))
    if not data or data.isspace():
        raise InputError("The file is empty.")
    return data


def _gunzip(data: bytes) -> bytes:
    """The size that a gzip file states may be false, so a large one is measured before it is kept."""
    try:
        with gzip.GzipFile(fileobj=(packed := BytesIO(data))) as file:
            size = 0
            kept = []
            while chunk := file.read(1 << 22):
                size += len(chunk)
                if size <= _KEPT_UNCOUNTED:
                    kept.append(chunk)
                    continue
                limits.check(int.from_bytes(data[-4:], "little"), limits.UNPACKED_BYTES, "bytes unpacked")
                projected = size * len(data) // packed.tell()
                limits.check(projected, limits.UNPACKED_BYTES, "bytes unpacked, at the rate of its start")
        return b"".join(kept) if size <= _KEPT_UNCOUNTED else gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The gzip file is damaged or cut short: {error}.") from None


@contextmanager
def archive(data: bytes) -> Iterator[zipfile.ZipFile]:
    """A zip archive whose members are within the limit, with damage reported as bad input."""
    try:
        with zipfile.ZipFile(BytesIO(data)) as opened:
            size = sum(member.file_size for member in opened.infolist())
            limits.check(size, max(limits.UNPACKED_BYTES, len(data)), "bytes unpacked")
            yield opened
    except (InputError, MemoryError):
        raise
    except BaseException as error:  # zipfile, the unpackers and the parsers behind them each have their own
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(f"The file is damaged or cut short: {quote(str(error))}.") from None


def identify(data: bytes, path: Path, encoding: str | None, notes: list[str]) -> tuple[str, bytes]:
    """The format, known by the content, and that content: as UTF-8 if it is text."""
    if data.startswith(b"PAR1"):
        return "Parquet", data
    if data.startswith(b"PK\x03\x04"):
        with archive(data) as opened:
            members = opened.namelist()
        if "xl/workbook.xml" in members:
            return "xlsx", data
        if members and all(member.endswith(".npy") for member in members):
            return "npz", data
        raise InputError("This archive is neither xlsx nor npz. Unpack it, or save it as xlsx or CSV.")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old xls workbook, or one with a password. Save it as plain xlsx or CSV.")
    data = as_utf8(data, encoding, notes)
    if suffix_of(path) in (".min", ".dimacs", ".asn") or is_dimacs(data):
        return "DIMACS", data
    if re.match(rb"(\s*~.*\n)*\s*<[A-Z][A-Z ]+>", data[:10_000]):
        return "TNTP", data
    if suffix_of(path) == ".tntp":  # a table of nodes, in which a run of tabs is one separator
        rows = (line.rstrip(b"; \t\r").split(b"\t") for line in data.split(b"\n"))
        data = b"\n".join(b"\t".join(filter(None, map(bytes.strip, row))) for row in rows)
    return "JSON" if suffix_of(path) == ".json" or re.match(rb'\s*\{\s*"', data) else "text", data


def as_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Text as UTF-8, with no byte-order mark and no line end but LF and CRLF."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(data)
    if encoding is not None or not data.isascii():
        data = _decode(data, encoding, notes).lstrip("\ufeff").encode(errors="replace")
    if b"\r" in data and re.search(rb"\r(?!\n)", data):
        data = re.sub(rb"\r\r?\n|\r", b"\n", data)
    return data.removesuffix(b"\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:200]
    for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high.count(0) > len(high) / 2:
            return encoding
    return None


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"The encoding {quote(encoding)} is unknown. Try 'cp1252' or 'utf-8'.") from None
    except UnicodeError as error:
        if encoding is None and not _NOT_WESTERN.search(data):
            notes.append(
                f"The text is not UTF-8, so it was read as cp1252. If names look wrong, set {option('encoding')}."
            )
            return data.decode("cp1252")
        at = getattr(error, "start", 0)
        line = data.count(b"\n", 0, at) + 1
        raise InputError(
            f"Line {line} is not {encoding or 'UTF-8'} text, at {quote(data[max(0, at - 8) : at + 8])}. Save the file "
            f"as UTF-8, or name its code page with {option('encoding')}, such as 'cp1250', 'cp1251' or 'shift_jis'."
        ) from None
