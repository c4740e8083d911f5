"""The ``semdec`` command."""

from __future__ import annotations

import atexit
import gc
import io
import logging
import os
import signal
import sys
from collections.abc import Sequence

from semdec.cli.arguments import parsed
from semdec.errors import SemdecError, UsageError, os_cause

FAILED, WRONG_USAGE = 1, 2
_INTERRUPTED = 128 + signal.SIGINT
_NEW_OBJECTS_BETWEEN_COLLECTIONS = 100_000
_MODEL_ARGUMENTS = {"build": "output", "decode": "model", "parse": "model", "test": "model"}


def run() -> int:
    """The process's entry point. Garbage collection is limited, or it takes a quarter of a run."""
    gc.set_threshold(_NEW_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    return main(compiles_ahead=True)


def main(argv: Sequence[str] | None = None, compiles_ahead: bool = False) -> int:
    arguments = parsed(sys.argv[1:] if argv is None else argv)
    # The matrices are small: more BLAS threads burn processor time and save none.
    for variable in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    log = logging.getLogger("semdec")
    try:
        from semdec.cli import commands, output

        with output.messages_on_stderr(log, verbose=arguments.verbose):
            status: int = getattr(commands, arguments.command.replace("-", "_"))(arguments)
        sys.stdout.flush()
        if compiles_ahead and (name := _MODEL_ARGUMENTS.get(arguments.command)):
            from semdec.cli.compiling import compile_the_rest

            compile_the_rest(getattr(arguments, name))
    except SemdecError as error:
        print(f"semdec: error: {error}", file=sys.stderr)
        return WRONG_USAGE if isinstance(error, UsageError) else FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED
    except MemoryError:
        print("semdec: error: out of memory", file=sys.stderr)
        return FAILED
    except OSError as error:
        if not isinstance(error, BrokenPipeError):  # `| head` is no fault
            where = f"{error.filename}: " if error.filename else ""
            print(f"semdec: error: {where}{os_cause(error)}", file=sys.stderr)
        # Python would fail again as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    return status
