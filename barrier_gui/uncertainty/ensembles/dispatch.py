"""Hands an ensemble's runs to a cluster in batches, and collects what comes back."""

import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue

from distributed import Future, KilledWorker

from barrier_gui.model import SolveError
from barrier_gui.uncertainty.ensembles.cluster import Cluster
from barrier_gui.uncertainty.ensembles.design import Design
from barrier_gui.uncertainty.ensembles.records import Batch, RunRecord
from barrier_gui.uncertainty.ensembles.running import packed, run_batch

# Seconds: of work in one batch, between counts of the workers, and of waiting for a result.
_BATCH, _RECOUNT, _WAIT = 0.4, 0.5, 0.1
_PER_THREAD = 2  # batches under way, so that no worker waits for its next
_MOST_IN_A_BATCH = 200
_KILLER = "it ended each worker that tried it, perhaps for want of memory"


class Dispatcher:
    """The scheduler gives a dead worker's batches to the others."""

    def __init__(self, cluster: Cluster, design: Design, runs: list[int]) -> None:
        self.threads = 0
        self._cluster, self._values, self._model = cluster, design.values, packed(design.model)
        self._waiting, self._under_way = deque(runs), dict[Future, list[int]]()
        self._ended: SimpleQueue[Future] = SimpleQueue()
        # Those of a batch that has killed several workers. Each is tried alone, at the end.
        self._suspects, self._on_trial = deque[int](), list[int]()
        self._size, self._counted = 1, -float("inf")

    def batches(self) -> Iterator[Batch]:
        """Empty ones too, a few times a second, so that the caller can stop. Raises SolveError."""
        while self._waiting or self._under_way or self._suspects:
            if time.monotonic() > self._counted + _RECOUNT:
                self.threads, self._counted = self._cluster.threads(), time.monotonic()
            self._hand_out()
            batch = Batch([], None)
            with suppress(Empty):
                batch = self._result(self._ended.get(timeout=_WAIT))
            yield batch

    def _hand_out(self) -> None:
        slots = _PER_THREAD * self.threads
        while self._waiting and len(self._under_way) < slots:
            # The last batches are small, so that the workers end together.
            size = max(min(self._size, len(self._waiting) // slots), 1)
            self._submit([self._waiting.popleft() for _ in range(size)])
        if self._suspects and not (self._waiting or self._under_way):
            self._on_trial = [self._suspects.popleft()]
            self._submit(self._on_trial)

    def _submit(self, runs: list[int]) -> None:
        client = self._cluster.client
        future = client.submit(run_batch, self._model, runs, self._values[runs], pure=False)
        self._under_way[future] = runs
        future.add_done_callback(self._ended.put)

    def _result(self, future: Future) -> Batch:
        runs = self._under_way.pop(future)
        try:
            batch: Batch = future.result()
        except KilledWorker:
            if runs is self._on_trial:
                return Batch([RunRecord(runs[0], failure=_KILLER)], None)
            self._suspects += runs
            return Batch([], None)
        except (CancelledError, OSError):  # a restart of the cluster, or the loss of it
            self._waiting.extendleft(runs)
            self._counted = -float("inf")
            return Batch([], None)
        except Exception as error:
            cause = "the scheduler and its workers need this same version of Barrier GUI"
            raise SolveError(f"a batch of runs could not start ({error!r}); {cause}") from error
        finally:
            future.release()
        wanted = int(_BATCH / max(batch.seconds, _BATCH / _MOST_IN_A_BATCH))
        self._size = max(min(wanted, 4 * self._size), 1)
        return batch
