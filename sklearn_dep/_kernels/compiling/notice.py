"""Telling a person at a terminal why a first call takes long."""

import contextlib
import sys
import threading
from collections.abc import Iterator

_SECONDS_OF_PATIENCE = 1.5  # loading from the cache takes far less
_was_said = threading.Event()


@contextlib.contextmanager
def notice_if_long() -> Iterator[None]:
    """Say once in a process that compiling is under way, if it lasts."""
    timer = threading.Timer(_SECONDS_OF_PATIENCE, _say)
    if not _was_said.is_set() and _has_a_terminal():
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _has_a_terminal() -> bool:
    try:
        return sys.stderr.isatty()
    except (AttributeError, ValueError):  # it may be None, a logger, or closed
        return False


def _say() -> None:
    if not _was_said.is_set():
        _was_said.set()
        print("sklearn-dep is compiling for this machine, which happens once.", file=sys.stderr)
