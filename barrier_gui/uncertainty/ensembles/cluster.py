"""The Dask cluster that an ensemble runs on: the user's own, or one on this machine."""

import asyncio
import json
import logging
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, Security, rpc

from barrier_gui.model import ModelError, SolveError
from barrier_gui.runtime.child_process import ChildProcess, scratch_folder

_WORKER = "barrier_gui.uncertainty.ensembles.local_worker"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# Each worker holds a whole solve in memory, so a large machine takes more only if asked.
_MOST_UNASKED = 8
_MOST_FALSE_STARTS = 2  # for each worker
_CONNECTING, _ANSWERING = 5, 30  # seconds


class Cluster:
    def __init__(self, client: Client, own: "_LocalWorkers | None") -> None:
        self.client, self._own = client, own

    def threads(self) -> int:
        """Of all its workers. It restarts any of its own that have died. Raises SolveError."""
        if self._own is not None:
            self._own.revive()
        try:
            if self.client.status == "running":
                return sum(self.client.nthreads(callback_timeout=_ANSWERING).values())
        except (OSError, AttributeError):  # the second if the client has closed meanwhile
            pass
        raise SolveError("the scheduler no longer answers")


@contextmanager
def connected_cluster(address: str) -> Iterator[Cluster]:
    """Raises ModelError if what answers there is no scheduler."""
    with _quiet_dask():
        try:
            with ThreadPoolExecutor(1) as beside:  # this thread may have an event loop already
                identity = beside.submit(asyncio.run, _identity(address)).result()
            if identity["type"] != "Scheduler":
                raise TypeError(f"it is a {identity['type']}")
            client = Client(address, timeout=_CONNECTING, set_as_default=False)
        except Exception as error:  # a stranger's answer may fail in any way
            cause = f"{address} does not answer as a Dask scheduler ({str(error) or 'no reply'})"
            raise ModelError("scheduler", cause) from None
        with client:
            yield Cluster(client, None)


async def _identity(address: str) -> Any:
    """A client would wait for ever on a server that accepts it and then says nothing."""
    async with rpc(address, connection_args=Security().get_connection_args("client")) as server:
        return await asyncio.wait_for(server.identity(), _CONNECTING)


@contextmanager
def local_cluster(workers: int | None, runs: int) -> Iterator[Cluster]:
    """On loopback, with no dashboard. A scheduler runs any code that it is sent, so a key that
    is made for the occasion keeps this machine's other users out."""
    with ExitStack() as stack:
        stack.enter_context(_quiet_dask())
        security = Security.temporary()
        with dask.config.set({"distributed.scheduler.http.routes": []}):
            scheduler = LocalCluster(
                n_workers=0,
                host="127.0.0.1",
                security=security,
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=False,
            )
        stack.enter_context(scheduler)
        own = _LocalWorkers(stack.enter_context(scratch_folder()), scheduler, security)
        stack.callback(own.stop)
        own.start(min(workers or min(CPU_COUNT, _MOST_UNASKED), runs))
        client = Client(scheduler, security=security, set_as_default=False)
        yield Cluster(stack.enter_context(client), own)


class _LocalWorkers:
    """Dask's own would import the user's script anew, and so need a main guard in it."""

    def __init__(self, folder: Path, scheduler: LocalCluster, security: Security) -> None:
        self._folder, self._children = folder, dict[Path, ChildProcess]()
        self._false_starts = 0
        tls = security.get_tls_config_for_role("worker")
        self._settings = {
            "address": scheduler.scheduler_address,
            "certificate": tls["cert"],
            "key": tls["key"],
        }

    def start(self, count: int) -> None:
        for number in range(count):
            (folder := self._folder / f"worker-{number + 1}").mkdir()
            self._start_in(folder)

    def revive(self) -> None:
        for folder, child in self._children.items():
            if not child.is_running:
                # A worker removes its settings once it has joined.
                self._false_starts += (folder / "settings.json").exists()
                if self._false_starts > _MOST_FALSE_STARTS * len(self._children):
                    raise SolveError(f"a worker could not start: {child.failure()}")
                self._start_in(folder)

    def stop(self) -> None:
        for child in self._children.values():
            child.stop()

    def _start_in(self, folder: Path) -> None:
        (folder / "settings.json").write_text(json.dumps(self._settings))
        self._children[folder] = ChildProcess(_WORKER, folder, ["settings.json"], _ONE_THREAD)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """It logs each worker that comes or goes. What matters reaches the user as a message."""
    with ExitStack() as stack:
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        yield
