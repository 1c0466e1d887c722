"""Running the command, with its errors as single lines."""

import contextlib
import shlex
import signal
import sys
import threading
from collections.abc import Iterator, Sequence

from .arguments import parse
from .folder import FolderError


def main(arguments: Sequence[str] | None = None, *, brief: bool = False) -> None:
    """Run the command; on bad input, exit with one line that names the cause.

    With `brief`, write only ``ranked_genes.csv`` (gene, score, coverage) and
    ``clusters.csv`` (sample, cluster).
    """
    arguments = sys.argv[1:] if arguments is None else arguments
    options = parse(arguments)
    options.command_line = shlex.join(["sklearn-dep", *arguments])
    try:
        try:
            from .run import run
        except ImportError as error:
            raise ImportError("the command needs pandas: pip install pandas") from error
        with _termination_as_interrupt():
            run(options, brief)
    except FolderError as error:
        sys.exit(f"--out {options.out}: {error}")
    except OSError as error:
        sys.exit(f"{error.filename or options.path}: {error.strerror or error}; check the path.")
    except (ValueError, ImportError, MemoryError) as error:
        cause = str(error) or "out of memory; keep fewer genes or samples."
        sys.exit(f"{options.path}: {' '.join(cause.split())}")
    except KeyboardInterrupt:
        sys.exit("Interrupted; no result was written.")


@contextlib.contextmanager
def _termination_as_interrupt() -> Iterator[None]:
    """Let a scheduler's SIGTERM clean up as Ctrl-C does. Only the main thread gets signals."""
    with contextlib.ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, signal.default_int_handler)
            stack.callback(signal.signal, signal.SIGTERM, before or signal.SIG_DFL)
        yield
