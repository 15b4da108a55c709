"""Running tasks on a Dask cluster."""

import logging
import pickle
import queue
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any

from ...core.utils.errors import RhombotError
from ...core.utils.version import VERSION
from ..console import say
from .outcome import attempt, pack, unpack

# In seconds.
_CONNECT_WITHIN = 20
_CLOSE_WITHIN = 2
_LOOK_EVERY = 1


class _Call:
    """Unpickling it does the task.

    So Dask sees only `pickle.loads` and bytes: it cannot rebuild a task's tuples its own way, the
    scheduler needs no Rhombot, and a worker without one answers with a plain ImportError.
    """

    def __init__(self, function: Callable[[Any], Any], task: Any) -> None:
        self._packed = pack(function, task)

    def __reduce__(self) -> tuple[Any, ...]:
        return attempt, (self._packed, VERSION)


class Cluster:
    """A connection to a scheduler, made when a task first needs it and kept until `close`."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._client: Any = None
        self._undo = ExitStack()
        self._told_of_waiting = False

    def close(self) -> None:
        self._client = None
        self._undo.close()

    def run(self, function: Callable[[Any], Any], tasks: Sequence[Any]) -> Iterator[Any]:
        if not tasks:
            return
        if self._client is None:
            self._connect()
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        futures = {}
        try:
            for task in tasks:
                future = self._submit(pickle.dumps(_Call(function, task)))
                futures[future] = task
                future.add_done_callback(finished.put)
            while futures:
                future = self._next(finished)
                outcome = self._outcome(future)
                future.release()
                yield futures.pop(future), unpack(outcome)
        finally:
            for future in futures:
                future.release()

    def _connect(self) -> None:
        try:
            import distributed
        except ImportError:
            raise RhombotError(
                "--scheduler needs Dask: install Rhombot's `cluster` extra"
            ) from None
        # Dask logs a traceback for each failure that is told here in one line.
        for name in ("distributed.client", "distributed.batched", "distributed.core"):
            logger = logging.getLogger(name)
            self._undo.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            client = distributed.Client(self._address, timeout=_CONNECT_WITHIN)
        except (OSError, ValueError) as error:
            raise RhombotError(
                f"cannot reach a Dask scheduler at {self._address}: {error}"
            ) from None
        self._client = client
        self._undo.callback(_disconnect, client)

    def _submit(self, call: bytes) -> Any:
        try:
            return self._client.submit(pickle.loads, call, pure=False)
        except Exception:
            self._require_scheduler()
            raise

    def _next(self, finished: queue.SimpleQueue[Any]) -> Any:
        while True:
            try:
                return finished.get(timeout=_LOOK_EVERY)
            except queue.Empty:
                self._tell_if_no_workers()

    def _tell_if_no_workers(self) -> None:
        """Only told, since a queueing system may take hours to start them."""
        self._require_scheduler()
        try:
            has_workers = bool(self._client.nthreads())
        except (OSError, RuntimeError, CancelledError):
            raise self._lost() from None
        if not has_workers and not self._told_of_waiting:
            say(f"the Dask scheduler at {self._address} has no workers; waiting for one")
        self._told_of_waiting = not has_workers

    def _outcome(self, future: Any) -> Any:
        """A task's own errors are within its outcome, so those raised here are the cluster's."""
        import distributed

        self._require_scheduler()
        try:
            return future.result()
        except distributed.KilledWorker:
            raise RhombotError("one task has killed several workers; see their logs") from None
        except ImportError as error:
            raise RhombotError(
                f"a Dask worker has no Rhombot, or another one ({error}); "
                "install the same on every worker"
            ) from None
        except (OSError, RuntimeError, CancelledError):
            raise self._lost() from None

    def _require_scheduler(self) -> None:
        if self._client.status != "running":
            raise self._lost() from None

    def _lost(self) -> RhombotError:
        return RhombotError(
            f"lost the Dask scheduler at {self._address}; "
            "once it is back, the same command goes on from what was saved"
        )


def _disconnect(client: Any) -> None:
    with suppress(OSError, CancelledError):  # The scheduler may be gone.
        client.close(timeout=_CLOSE_WITHIN)
