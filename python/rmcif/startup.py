"""Ctrl-C while the `rmcif` command is still importing. A program that imports the package is left alone.

The package is imported before the command's `main` can catch anything, and a KeyboardInterrupt inside a compiled
library's import may come out as another error. There is nothing to save yet, so the process just ends.
"""

import os
import signal
import sys

INTERRUPTED = 130


def _is_command() -> bool:
    """Whether Python was started on the `rmcif` script, or with `-m rmcif`."""
    if not 0 < len(sys.argv) < len(sys.orig_argv):
        return False
    program = sys.orig_argv[-len(sys.argv)]
    return os.path.basename(program) in ("rmcif", "rmcif.exe", "-mrmcif")


def _exit(*_: object) -> None:
    try:
        os.write(2, b"Interrupted.\n")
    finally:
        os._exit(INTERRUPTED)


def finish() -> None:
    """From here on, Ctrl-C raises KeyboardInterrupt as usual."""
    if signal.getsignal(signal.SIGINT) is _exit:
        signal.signal(signal.SIGINT, signal.default_int_handler)


if _is_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _exit)
