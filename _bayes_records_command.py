"""The command `bayes-records`. It stands outside the package so that it can answer Ctrl-C while the package loads."""

import gc
import os
import signal
from contextlib import suppress


def _leave(number: int, _: object) -> None:
    with suppress(OSError):
        os.write(2, b"bayes-records: stopped. Nothing is lost.\n")
    os._exit(128 + number)  # an exception would come out of NumPy's import as a long ImportError


def main() -> int:
    numbers = [number for number in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(number) != signal.SIG_IGN]
    for number in numbers:
        signal.signal(number, _leave)
    try:
        # What is imported lasts until the end, so searching it for garbage would only add a tenth to a short job.
        gc.disable()
        from bayes_records import cli

        gc.freeze()
        gc.enable()
        return cli.main()
    finally:
        gc.freeze()  # or Python would search every plot for garbage as it leaves
        for number in numbers:  # the command has had its last word
            signal.signal(number, signal.SIG_IGN)
