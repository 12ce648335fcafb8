"""A Dask cluster as an executor that says when the cluster is lost, where Dask would wait or print tracebacks."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from classical.model.errors import DataError

#: How long to wait for a scheduler to answer, or for a cluster that has lost all its workers to get another.
PATIENCE_SECONDS = 15.0
#: A busy scheduler may be slow, but one that is silent for this long is gone.
_SECONDS_FOR_A_REPLY = 60.0


class _Cluster(Executor):
    def __init__(self, client: Any) -> None:
        self._client = client
        #: When a worker was last known to be there. Until one is, they may still be in a batch system's queue.
        self._worker_seen = time.monotonic() if client.nthreads() else None

    def submit(self, task: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        with self._losses_as_broken():
            return _Task(self, self._client.submit(task, *arguments, pure=False, **keywords))

    @contextmanager
    def _losses_as_broken(self) -> Iterator[None]:
        from distributed import KilledWorker

        try:
            yield
        except Exception as error:
            # A client with no scheduler raises errors of many kinds, which change with Dask's version.
            if self._client.status != "running" or isinstance(error, KilledWorker | CancelledError | OSError):
                raise BrokenExecutor from error
            raise

    def _require_workers(self) -> None:
        if self._client.status != "running":
            raise BrokenExecutor
        if self._client.sync(self._client.scheduler.ncores, callback_timeout=_SECONDS_FOR_A_REPLY):
            self._worker_seen = time.monotonic()
        elif self._worker_seen is not None and time.monotonic() - self._worker_seen > PATIENCE_SECONDS:
            raise BrokenExecutor

    def wait_for(self, future: Any) -> Any:
        with self._losses_as_broken():
            while True:
                try:  # even a task that is done may have to run again, if its result went with its worker
                    result = future.result(timeout=PATIENCE_SECONDS / 3)
                except TimeoutError:
                    self._require_workers()
                else:
                    self._worker_seen = time.monotonic()
                    return result


@dataclass(frozen=True)
class _Task:
    """As much of a Future as a study uses."""

    cluster: _Cluster
    future: Any

    def result(self) -> Any:
        return self.cluster.wait_for(self.future)

    def cancel(self) -> None:
        self.future.release()


@contextmanager
def _logs_silenced() -> Iterator[None]:
    """Dask logs a lost connection as tracebacks, through several loggers of its own, of Tornado's and of asyncio's."""
    earlier = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        yield
    finally:
        logging.disable(earlier)


@contextmanager
def cluster_at(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise DataError("--scheduler needs Dask. Install this package with its 'dask' extra.") from None
    with _logs_silenced():
        try:
            client = Client(address, timeout=PATIENCE_SECONDS)
        except (OSError, ValueError):
            raise DataError(f"No Dask scheduler answers at {address!r}. Check the address, or use --workers.") from None
        try:
            yield _Cluster(client)
        finally:
            with suppress(OSError, CancelledError):  # a lost scheduler cannot be told
                client.close(timeout=2)
