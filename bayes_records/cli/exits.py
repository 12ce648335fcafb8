"""However a command ends, it ends in an exit code and at most one line on standard error."""

import signal
import sys
from collections.abc import Callable
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from bayes_records.plain_text import printable
from bayes_records.signals import STOP_SIGNALS, Stopped, end_child_processes, stopping_on
from bayes_records.streams import GuardedStream
from classical.model.errors import DataError, NoEstimate
from classical.model.gev import GevRefusal

DONE = 0
REFUSED = 2
#: The cross-check disagrees.
DISAGREES = 3
#: The codes of the refusals that a prior can mend.
_NEEDS_PRIOR = ("no-failure", "no-spread", "improper-posterior")
_PRIOR_HINT = "(Use analyze --prior FILE, or --shape-between LOW HIGH; docs/priors.md has examples.)"
_NOTHING_LOST = "Earlier results are whole, and a study resumes if run again."


def _explained(error: BaseException) -> tuple[str, int]:
    if isinstance(error, Stopped) and error.number == signal.SIGTERM:
        return f"terminated. {_NOTHING_LOST}", 128 + signal.SIGTERM
    if isinstance(error, Stopped | KeyboardInterrupt):
        return f"interrupted. {_NOTHING_LOST}", 128 + signal.SIGINT
    if isinstance(error, MemoryError):
        return "out of memory. Merge equal rows into counts, or use a smaller grid.", REFUSED
    if isinstance(error, OSError):  # from a library, since our own reading and writing say more
        place = error.filename or "A working file"
        reason = error.strerror or error
        return f"{place} cannot be read or written ({reason}). Check the free space and the permissions.", REFUSED
    if isinstance(error, NoEstimate) and error.code in _NEEDS_PRIOR and not isinstance(error, GevRefusal):
        return f"{error} {_PRIOR_HINT}", REFUSED
    return str(error), REFUSED


def run_to_exit_code(command: Callable[[], int], *, own_process: bool) -> int:
    """Run a command that prints its result. With `own_process`, every child of this process is the command's."""
    output: Any = GuardedStream(sys.stdout)
    errors: Any = GuardedStream(sys.stderr)
    line = None
    code = DONE
    try:
        with stopping_on(STOP_SIGNALS), redirect_stdout(output), redirect_stderr(errors):
            try:
                code = command()
            finally:
                output.flush()
                errors.flush()
    except SystemExit:  # after --help, --version or a bad option
        if output.fault is None:
            raise
    except (DataError, NoEstimate, MemoryError, OSError, KeyboardInterrupt, Stopped) as error:
        line, code = _explained(error)
        if own_process and isinstance(error, Stopped):
            end_child_processes()
    if line is None and output.fault:
        line, code = f"standard output cannot be written ({output.fault}). Send it somewhere else.", REFUSED
    if line is not None:
        print(f"bayes-records: {printable(line)}", file=errors, flush=True)
    return REFUSED if errors.fault and code == DONE else code
