"""Worker processes on this machine, which stop at once and never outlive their parent.

ProcessPoolExecutor's workers share one pipe. It cannot end them in mid-task, it hangs if one dies while answering, and
they wait for ever if it is killed. Here each has a pipe of its own, and a thread of the parent to serve it.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from multiprocessing import resource_tracker
from multiprocessing.process import BaseProcess
from typing import Any


def _end_with(parent: BaseProcess) -> None:
    parent.join()
    os._exit(1)


def _serve(pipe: Any) -> None:
    # Ctrl-C reaches every process of the terminal. The parent alone answers it, and saves its checkpoint.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(multiprocessing.parent_process(),), daemon=True).start()
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            task, arguments, keywords = pipe.recv()
            try:
                result = task(*arguments, **keywords)
            except Exception as error:
                pipe.send((None, error))
            else:
                pipe.send((result, None))


def _hold_back_ctrl_c() -> None:
    """Block Ctrl-C in this thread. A worker inherits that, and so is deaf to it even while it loads."""
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # starting this helper unblocks the signal, so it goes first
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


class LocalWorkers(Executor):
    """Up to `count` processes. The task of one that is lost raises BrokenExecutor."""

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, initializer=_hold_back_ctrl_c)
        self._own = threading.local()
        self._processes: list[BaseProcess] = []
        self._starting = threading.Lock()
        self._closed = False

    def _start(self) -> Any:
        context = multiprocessing.get_context("spawn")
        with self._starting:
            if self._closed:
                raise BrokenExecutor
            ours, theirs = context.Pipe()
            with theirs:
                process = context.Process(target=_serve, args=(theirs,), daemon=True)
                process.start()
            self._processes.append(process)
        return ours

    def _ask(self, *task: Any) -> Any:
        try:
            if not hasattr(self._own, "pipe"):
                self._own.pipe = self._start()
            self._own.pipe.send(task)
            result, error = self._own.pipe.recv()
        except (EOFError, OSError) as cause:
            raise BrokenExecutor from cause
        if error is not None:
            raise error
        return result

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return self._threads.submit(self._ask, task, arguments, keywords)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """End the workers now. They hold nothing that is not computed again."""
        with self._starting:
            self._closed = True
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            process.join()
