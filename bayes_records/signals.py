"""Ctrl-C and SIGTERM: making sure that they stop the work, and that they do not cut a last save short."""

import _thread
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_SECONDS_BETWEEN_REMINDERS = 0.25


class Stopped(BaseException):
    """A signal asked the work to stop. It is no KeyboardInterrupt, which PyMC takes to mean "skip this chain"."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


@contextmanager
def _handled_by(handler: Callable[[int, Any], None], numbers: Iterable[int]) -> Iterator[None]:
    earlier = {}
    try:
        if threading.current_thread() is threading.main_thread():  # no other thread runs handlers
            for number in numbers:
                # None is a handler set outside Python, which could not be put back.
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    earlier[number] = signal.signal(number, handler)
        yield
    finally:
        for number, previous in earlier.items():
            signal.signal(number, previous)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and SIGTERM until the end of a short block."""
    arrived: list[int] = []
    try:
        with _handled_by(lambda number, _: arrived.append(number), STOP_SIGNALS):
            yield
    finally:
        if arrived:
            signal.raise_signal(arrived[0])


def _cleaning_up() -> bool:
    """Whether the code now running is a `finally` or an `except` that a stop has led to."""
    error = sys.exception()
    while error is not None and not isinstance(error, Stopped):
        error = error.__context__
    return error is not None


@contextmanager
def stopping_on(numbers: Iterable[int]) -> Iterator[None]:
    """End the block with `Stopped` if one of these signals arrives, whatever a library makes of the exception.

    Python drops an exception raised in a finaliser or in a callback from C, and compilers are full of both. So the
    signal is repeated until the block ends. Extension modules may also turn the exception into one of their own.
    """
    arrived: list[int] = []
    ended = False
    wake, report_dropped = threading.Event(), sys.unraisablehook

    def remind() -> None:
        while not wake.wait(_SECONDS_BETWEEN_REMINDERS):
            _thread.interrupt_main(signal.Signals(arrived[0]))

    def report_others(dropped: Any) -> None:
        if not isinstance(dropped.exc_value, Stopped):
            report_dropped(dropped)

    def stop(number: int, _: Any) -> None:
        arrived.append(number)
        if ended:
            return
        if len(arrived) == 1:
            sys.unraisablehook = report_others
            reminder.start()
        if not _cleaning_up():
            raise Stopped(arrived[0])

    reminder = threading.Thread(target=remind, daemon=True)
    with _handled_by(stop, numbers):
        try:
            yield
        finally:
            ended = True
            wake.set()
            if reminder.is_alive():
                reminder.join()
            if arrived:
                sys.unraisablehook = report_dropped
                raise Stopped(arrived[0])


@contextmanager
def sure_interrupt() -> Iterator[None]:
    """Ctrl-C ends the block with KeyboardInterrupt, even if code in it catches that. A program's own handler stays."""
    if signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    try:
        with stopping_on([signal.SIGINT]):
            yield
    except Stopped:
        raise KeyboardInterrupt from None


def end_child_processes() -> None:
    """End what this process has started, such as the C compiler that PyTensor was waiting for."""
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):  # it has ended already
            child.terminate()
