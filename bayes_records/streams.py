"""Standard output and error, which may be full or closed, and the signs of progress on them."""

import errno
import io
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TextIO

#: The seconds of work after which its steps are shown. A log keeps every line, so it is left in peace for longer.
_PATIENCE_ON_A_TERMINAL, _PATIENCE_IN_A_LOG = 1.0, 2.0
_SECONDS_BETWEEN_UPDATES = 0.25


class GuardedStream:
    """A text stream that never raises, so that the work goes on. `fault` says why some text was lost, if any was."""

    def __init__(self, stream: TextIO | None) -> None:
        self._closed = stream is None  # as Python shows a stream that was closed when it started
        # A stand-in also takes the free descriptor, which must not go to one of our files.
        self._stream = open(os.devnull, "w", encoding="utf-8") if stream is None else stream  # noqa: SIM115
        self.fault: str | None = None
        if isinstance(self._stream, io.TextIOWrapper):
            self._stream.reconfigure(errors="backslashreplace")

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self._closed and text:
            self.fault = "it is closed"
        self._attempt(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._attempt(self._stream.flush)

    def twin(self) -> "GuardedStream":
        """The same stream, for text whose loss is no fault of this one's."""
        return GuardedStream(self._stream)

    def _attempt(self, step: Callable[[], object]) -> None:
        try:
            step()
        except OSError as error:
            if error.errno != errno.EPIPE:  # a reader that leaves, such as `head`, has all that it wants
                self.fault = error.strerror or str(error)
            # Python flushes again as it exits, and would complain of what is still in the buffer.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


class _Steps:
    """The step that a job has reached. A terminal shows it on one line, with a clock; a log gets a line for each."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        # A notebook can write over a line, as a terminal can.
        self._on_a_terminal = stream.isatty() or type(stream).__module__.startswith("ipykernel")
        self._start, self._writing = time.monotonic(), threading.Lock()
        self._shown = ""
        #: Empty while something else has the line.
        self.step = ""

    def show(self) -> None:
        with self._writing, suppress(OSError, ValueError):  # a stream that is full or closed must not end the job
            line = f"{self.step}..." if self.step else ""
            if line and self._on_a_terminal:
                line += f" {time.monotonic() - self._start:.0f} s"
            if line == self._shown:
                return
            if self._on_a_terminal:
                self._stream.write(f"\r{' ' * len(self._shown)}\r{line}")
            elif line:
                self._stream.write(f"{line}\n")
            self._stream.flush()
            self._shown = line

    def follow(self, finished: threading.Event) -> None:
        wait = _PATIENCE_ON_A_TERMINAL if self._on_a_terminal else _PATIENCE_IN_A_LOG
        while not finished.wait(wait):
            self.show()
            wait = _SECONDS_BETWEEN_UPDATES

    def clear(self) -> None:
        self.step = ""
        self.show()


_steps: ContextVar[_Steps | None] = ContextVar("steps", default=None)


@contextmanager
def showing_steps(shown: bool = True) -> Iterator[None]:
    """If the block runs long, standard error says which step it has reached. Each step calls `now_doing`."""
    if not shown or sys.stderr is None or _steps.get() is not None:
        yield
        return
    # Whether a step is shown depends on the clock, so its loss must not change an exit code.
    stream: Any = sys.stderr.twin() if isinstance(sys.stderr, GuardedStream) else sys.stderr
    steps, finished = _Steps(stream), threading.Event()
    token = _steps.set(steps)
    threading.Thread(target=steps.follow, args=(finished,), daemon=True).start()
    try:
        yield
    finally:
        finished.set()
        steps.clear()
        _steps.reset(token)


def now_doing(step: str) -> None:
    """Name the step that starts here, for `showing_steps`."""
    if (steps := _steps.get()) is not None:
        steps.step = step


@contextmanager
def progress_bar(shown: bool, **options: Any) -> Iterator[Any]:
    """A tqdm bar on standard error. If the work fails, it clears its line for the message that says why."""
    from tqdm import tqdm

    if shown and (steps := _steps.get()) is not None:
        steps.clear()
    with tqdm(disable=not shown, **options) as bar:
        try:
            yield bar
        except BaseException:
            bar.leave = False
            raise
