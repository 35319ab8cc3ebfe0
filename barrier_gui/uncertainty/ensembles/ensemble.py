"""Runs an ensemble, from its design to its files."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import cached_property
from pathlib import Path

from barrier_gui.meshing.plan import MeshPlan
from barrier_gui.model.limits import MAX_WORKERS
from barrier_gui.model.values import as_whole
from barrier_gui.runtime import Monitor
from barrier_gui.uncertainty.ensembles.design import Design
from barrier_gui.uncertainty.ensembles.files import write_ensemble
from barrier_gui.uncertainty.ensembles.journal import Journal, open_journal
from barrier_gui.uncertainty.ensembles.layout import RunLayout
from barrier_gui.uncertainty.ensembles.records import Batch, RunRecord
from barrier_gui.uncertainty.ensembles.result import Ensemble
from barrier_gui.uncertainty.ensembles.scheduler_address import reachable_address

_UPDATES, _SAVES = 0.7, 2.0  # seconds between them
_CHECKED_FOR_GAPS = 16  # runs


def run_ensemble(
    design: Design,
    folder: Path | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    monitor: Monitor | None = None,
    on_update: Callable[[Ensemble], None] = lambda ensemble: None,
) -> Ensemble:
    """On the `scheduler`'s cluster, or else on so many `workers` here.

    It resumes the runs that a `folder` holds, and writes its files there, even if it is stopped.
    Raises ModelError for bad input, and SolveError if the cluster is lost.
    """
    MeshPlan.of(design.model)  # refuses a mesh that cannot be made
    workers = None if workers is None else as_whole(workers, "workers", MAX_WORKERS, least=1)
    address = None if scheduler is None else reachable_address(scheduler)
    with ExitStack() as stack:
        journal = None if folder is None else stack.enter_context(open_journal(folder, design))
        progress = _Progress(design, journal, monitor or Monitor(), on_update)
        try:
            if progress.missing:
                _run_missing(progress, address, workers)
        finally:
            progress.save()
            if progress.records:
                on_update(progress.ensemble())
            if folder is not None and progress.records:
                write_ensemble(progress.ensemble(), folder)
    return progress.ensemble()


def _run_missing(progress: "_Progress", address: str | None, workers: int | None) -> None:
    monitor, missing = progress.monitor, progress.missing
    # Dask and the solver are slow to load.
    from barrier_gui.runtime.compilation import prepare_kernels
    from barrier_gui.uncertainty.ensembles.cluster import connected_cluster, local_cluster
    from barrier_gui.uncertainty.ensembles.dispatch import Dispatcher

    if address is None:
        prepare_kernels(monitor)
    monitor.on_stage("Starting the workers" if address is None else f"Connecting to {address}")
    opened = local_cluster(workers, len(missing)) if address is None else connected_cluster(address)
    with opened as cluster:
        dispatcher = Dispatcher(cluster, progress.design, missing)
        for batch in dispatcher.batches():
            progress.add(batch)
            if address is not None and not dispatcher.threads:
                monitor.on_stage(f"Waiting for a worker to join {address}")
            elif progress.records:
                monitor.on_stage(progress.text)
            monitor.check()


class _Progress:
    def __init__(
        self,
        design: Design,
        journal: Journal | None,
        monitor: Monitor,
        on_update: Callable[[Ensemble], None],
    ) -> None:
        self.design, self.monitor = design, monitor
        self._journal, self._on_update = journal, on_update
        self.records, self._maps = journal.read() if journal else ([], None)
        self.missing = sorted(set(range(len(design))) - {each.run for each in self.records})
        self._layout = RunLayout.of(design.model)
        self._unsaved, self._failures = list[RunRecord](), 0
        self._saved_at, self._next_update = time.monotonic(), 0.0
        self._shown = 0

    @property
    def text(self) -> str:
        done = f"Running: {len(self.records):,} of {len(self.design):,} runs"
        return done + f", {self._failures:,} failed" * bool(self._failures)

    def ensemble(self) -> Ensemble:
        records = tuple(sorted(self.records, key=lambda each: each.run))
        return Ensemble(self.design, self._layout, records, self._maps, self.remarks)

    @cached_property
    def remarks(self) -> tuple[str, ...]:
        from barrier_gui.uncertainty.opened_gaps import opened_gaps  # it loads the solver

        values = self.design.values
        some = values[:: max(len(values) // _CHECKED_FOR_GAPS, 1)]
        return tuple(opened_gaps(self.design.uncertain, some))

    def add(self, batch: Batch) -> None:
        self._maps = batch.maps.joined(self._maps) if batch.maps else self._maps
        self.records += batch.records
        self._unsaved += batch.records
        self._failures += sum(bool(each.failure) for each in batch.records)
        self.monitor.on_progress(len(self.records) / len(self.design))
        if (now := time.monotonic()) > self._saved_at + _SAVES:
            self.save()
        if now > self._next_update and len(self.records) > self._shown:
            self._on_update(self.ensemble())
            self._shown = len(self.records)
            self._next_update = now + max(_UPDATES, 20 * (time.monotonic() - now))

    def save(self) -> None:
        unsaved, self._unsaved, self._saved_at = self._unsaved, [], time.monotonic()
        if self._journal is not None:
            self._journal.add(unsaved, self._maps)
