"""The models that are timed."""

from dataclasses import replace

import numpy as np
from validation.paper import benchmark

from barrier_gui.files.examples import load_example
from barrier_gui.model import MeshSettings, Model

_NODES_AT_UNIT_SIZE = 504_000  # of the 700 by 600 domain
_CELLS_AT_UNIT_SIZE = 10.4  # of the unit cube


class Problems:
    def network(self, nodes: int) -> Model:
        try:
            model = benchmark("realistic")
        except FileNotFoundError:
            model = load_example("synthetic")
        return replace(model, mesh=MeshSettings((_NODES_AT_UNIT_SIZE / nodes) ** 0.5))

    def cube(self, cells: int) -> Model:
        size = (_CELLS_AT_UNIT_SIZE / cells) ** (1 / 3)
        return replace(load_example("cube"), mesh=MeshSettings(size))

    def crowd(self, traces: int) -> Model:
        """Randomly turned traces, 5 to 25 m long, on 200,000 nodes."""
        random, model = np.random.default_rng(0), self.network(200_000)
        centres = random.uniform((15, 15), (685, 585), (traces, 2))
        angles = random.uniform(0, np.pi, traces)
        halves = random.uniform(2.5, 12.5, (traces, 1)) * np.column_stack(
            [np.cos(angles), np.sin(angles)]
        )
        lines = np.stack([centres - halves, centres + halves], axis=1)
        return replace(
            model, barriers=tuple(replace(model.barriers[0], points=line) for line in lines)
        )


def longest_barrier(model: Model) -> int:
    return int(np.argmax([np.linalg.norm(np.subtract(*each.points)) for each in model.barriers]))
