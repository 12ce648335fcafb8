"""Standard output and error, which may be full or closed, and the progress bar."""

import errno
import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO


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

    def _attempt(self, step: Callable[[], object]) -> None:
        try:
            step()
        except OSError as error:
            if error.errno != errno.EPIPE:  # a reader that leaves, such as `head`, has all that it wants
                self.fault = error.strerror or str(error)
            # Python flushes again as it exits, and would complain of what is still in the buffer.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def progress_bar(shown: bool, **options: Any) -> Iterator[Any]:
    """A tqdm bar on standard error. If the work fails, it clears its line for the message that says why."""
    from tqdm import tqdm

    with tqdm(disable=not shown, **options) as bar:
        try:
            yield bar
        except BaseException:
            bar.leave = False
            raise
