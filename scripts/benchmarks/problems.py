"""The models that are timed."""

from dataclasses import replace
from itertools import cycle

import numpy as np
from validation.paper import benchmark

from barrier_gui.files.examples import load_example
from barrier_gui.layers import layered_solid
from barrier_gui.meshing.extrusion import first_sublayers
from barrier_gui.model import Aquifer, Extent, Layer, Leakage, MeshSettings, Model, River
from barrier_gui.model.units import WATER_WEIGHT

_NODES_AT_UNIT_SIZE = 504_000  # of the 700 by 600 domain
_CELLS_AT_UNIT_SIZE = 10.4  # of the unit cube


class Problems:
    def network(self, nodes: int) -> Model:
        try:
            model = benchmark("realistic")
        except FileNotFoundError:
            model = load_example("synthetic")
        return replace(model, mesh=MeshSettings((_NODES_AT_UNIT_SIZE / nodes) ** 0.5))

    def on_nodes(self, model: Model, nodes: int) -> Model:
        size = (_NODES_AT_UNIT_SIZE / nodes * model.domain.measure / (700 * 600)) ** 0.5
        return replace(model, mesh=MeshSettings(size), tolerance=None)

    def river_and_leakage(self, nodes: int) -> Model:
        """A sloping river that winds across the network, and leakage over all of it."""
        model = self.network(nodes)
        drop, conductivity = self._drop(model), float(model.permeability) / model.viscosity
        along = np.linspace(0, 1, 20)
        points = np.column_stack([700 * along, 300 + 150 * np.sin(7 * along)])
        river = River(points, drop * (0.9 - 0.6 * along), 5, 500 / conductivity)
        return replace(model, rivers=(river,), leakage=(Leakage(drop / 2, 300**2 / conductivity),))

    def unconfined(self, model: Model) -> Model:
        """Its water table thins to a tenth from one side to the other."""
        head = self._drop(model) / WATER_WEIGHT
        return replace(model, aquifer=Aquifer(-head / 9), thickness=1)

    def _drop(self, model: Model) -> float:
        return float(np.ptp([entry.pressure for entry in model.boundaries]))

    def layered(self, cells: int) -> Model:
        """Five layers, 60 m in all, under the network. Its faults dip, and some stop part-way."""
        plan, bottoms = self.network(10_000), (48, 45, 20, 16, 0)
        rock = np.diag([1, 1, 0.1]) * plan.permeability
        layers = [
            Layer(bottom, rock * contrast, top=None if bottom < bottoms[0] else 60)
            for bottom, contrast in zip(bottoms, (1, 1e-4, 3, 1e-3, 0.3), strict=True)
        ]
        extents = cycle([Extent(), Extent(dip=70), Extent((3, 5), dip=60), Extent((1, 3))])
        barriers = [replace(each, extent=next(extents)) for each in plan.barriers]
        model = replace(plan, layers=layers, barriers=barriers, probes=())

        def counted(size: float) -> int:
            sized = replace(model, mesh=MeshSettings(size))
            sublayers = sum(map(len, first_sublayers(sized, layered_solid(sized))))
            return round(6 * sublayers * _NODES_AT_UNIT_SIZE / size**2)

        size = min(np.geomspace(3, 50, 400), key=lambda size: abs(counted(size) - cells))
        return replace(model, mesh=MeshSettings(float(size)))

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
    legs = (np.diff(each.points, axis=0) for each in model.barriers)
    return int(np.argmax([np.linalg.norm(each, axis=1).sum() for each in legs]))
