"""Running batches on a Dask cluster."""

import contextlib
import logging
import threading
import time
import uuid
import warnings
import weakref
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, TypeVar

from workbench.execution.payloads import Payload, pack, run_batches, this_version, unpack
from workbench.execution.steps import Progress, RemoteExecutor, Steps, map_batches
from workbench.problems import InputError, Problem

T = TypeVar("T")
Item = TypeVar("Item")
Shared = TypeVar("Shared")

_POLL_SECONDS = 0.2
_MOST_BATCHES_IN_A_TASK = 32


@dataclass
class _Packed:
    """Pickled bytes, with the future of each payload that they refer to, by key."""

    data: bytes = b""
    payloads: dict[str, Any] = field(default_factory=dict)


class Cluster(RemoteExecutor):
    """An `executor` that works on the Dask scheduler at an address. It connects when it is first used.

    Work raises InputError once the scheduler has not answered, or has had no workers, for `timeout` seconds.
    """

    def __init__(self, address: str, *, timeout: float = 10) -> None:
        self._address, self._timeout = address, timeout
        self._client: Any = None
        self._lock = threading.RLock()
        self._is_closed = False
        # For each large value that is still in use here: its key, and the payloads that it takes to unpack it.
        self._sent: weakref.WeakKeyDictionary[object, tuple[str, dict[str, Any]]] = weakref.WeakKeyDictionary()
        self._values: weakref.WeakValueDictionary[str, object] = weakref.WeakValueDictionary()
        self._slots, self._heard, self._staffed = 1, 0.0, 0.0

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        with self._explained():
            future: Future[T] = self._connect().get_executor(pure=False).submit(fn, *args, **kwargs)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Disconnect. The cluster itself goes on."""
        self._is_closed, client, self._client = True, self._client, None
        if client:
            with contextlib.suppress(Exception):  # a scheduler that has gone needs no farewell
                client.close(timeout=2)

    def map_batches(
        self,
        task: str,
        function: Callable[[Shared, Sequence[Item]], T],
        shared: Shared,
        items: Sequence[Item],
        size: int,
    ) -> Steps[list[T]]:
        if not items:
            return []
        yield Progress(task, 0, len(items))
        results: list[T] = []
        pending: deque[Any] = deque()
        with self._explained():
            client = self._connect()
            job = self._pack((function, shared))
            payload = self._send(job.data)[1]
            # A task costs milliseconds, so it takes several batches. They stay the local ones, as do their sums.
            step = size * min(max(len(items) // (size * 8 * self._slots), 1), _MOST_BATCHES_IN_A_TASK)
            starts = deque(range(0, len(items), step))
            while starts or pending:
                while starts and len(pending) < 4 * self._slots:
                    part = items[starts[0] : starts.popleft() + step]
                    packed = self._pack([part[start : start + size] for start in range(0, len(part), size)])
                    needed = (job.payloads | packed.payloads).values()
                    pending.append(client.submit(run_batches, packed.data, payload, *needed, pure=False))
                if (data := self._result(pending[0])) is not None:
                    pending.popleft()
                    results += unpack(data, self._values.__getitem__)
                # Dask drops the tasks of futures that are no longer held, so cancelling needs nothing more.
                yield Progress(task, min(len(results) * size, len(items)), len(items))
        return results

    def _connect(self) -> Any:
        with self._lock:
            if self._is_closed:
                raise self._failure("the connection to the cluster has been closed")
            if self._client is None:
                self._client = self._new_client()
            self._staffed = time.monotonic()
            self._check()
            return self._client

    def _new_client(self) -> Any:
        try:
            from distributed import Client
        except ImportError:
            raise self._failure(
                "a cluster needs Dask: in the workbench's folder, run pip install '.[cluster]'"
            ) from None
        if not self._address.strip():  # Dask would start a cluster of its own
            raise self._failure("the scheduler's address is empty")
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # its failures get messages of ours
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            return Client(self._address.strip(), timeout=self._timeout, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise self._failure(f"cannot reach a scheduler at this address: {_first_line(error)}") from None

    def _pack(self, value: object) -> _Packed:
        packed = _Packed()

        def key_of(part: object) -> str:
            if part not in self._sent:
                inner = self._pack(part)
                key, payload = self._send(inner.data)
                self._sent[part], self._values[key] = (key, inner.payloads | {key: payload}), part
            key, payloads = self._sent[part]
            packed.payloads |= payloads
            return key

        with self._lock:
            packed.data = pack(value, key_of)
        return packed

    def _send(self, data: bytes) -> tuple[str, Any]:
        """Send a payload to the cluster.

        As a task and not as scattered data, so that the scheduler can make it again when a worker dies.
        """
        key = uuid.uuid4().hex
        return key, self._client.submit(Payload, key, data, this_version(), key=f"payload-{key}")

    def _result(self, future: Any) -> bytes | None:
        """Return a future's result, or None while it is not ready. Nothing here waits without a time limit."""

        async def fetch() -> Any:
            return await self._client.gather(future, asynchronous=True)

        self._check()
        try:
            future.exception(timeout=_POLL_SECONDS)
            data: bytes = self._client.sync(fetch, callback_timeout=6 * self._timeout)
        except TimeoutError:
            return None
        return data

    def _check(self) -> None:
        client = self._client
        if client.status != "running":
            raise ConnectionError
        if time.monotonic() - self._heard > min(1, self._timeout / 2):
            threads = client.sync(client.scheduler.ncores, callback_timeout=self._timeout)
            self._heard, self._slots = time.monotonic(), max(sum(threads.values()), 1)
            if threads:
                self._staffed = self._heard
            elif self._heard - self._staffed > self._timeout:
                raise self._failure(f"the scheduler has no workers. Start one with `dask worker {self._address}`")

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except Exception as error:  # Dask has many ways to say that a connection broke
            if isinstance(error, ConnectionError | TimeoutError) or not self._answers():
                raise self._failure("the scheduler has gone, or no longer answers") from None
            raise self._failure(f"a worker failed: {type(error).__name__}: {_first_line(error)}") from error

    def _answers(self) -> bool:
        with contextlib.suppress(Exception):
            self._client.sync(self._client.scheduler.ncores, callback_timeout=min(2, self._timeout))
            return bool(self._client.status == "running")
        return False

    def _failure(self, message: str) -> InputError:
        return InputError([Problem(self._address, 1, message, kind="cluster")])


class OptionalCluster(Cluster):
    """A cluster that falls back on local threads.

    Once the cluster has failed, work goes on locally and `failure` says why.
    """

    failure: Problem | None = None

    def map_batches(
        self,
        task: str,
        function: Callable[[Shared, Sequence[Item]], T],
        shared: Shared,
        items: Sequence[Item],
        size: int,
    ) -> Steps[list[T]]:
        if self.failure is None:
            try:
                return (yield from super().map_batches(task, function, shared, items, size))
            except InputError as error:
                self.failure = error.problems[0]
                self.shutdown()
        return (yield from map_batches(task, function, shared, items, None, size))


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0][:200]
