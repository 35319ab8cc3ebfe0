"""Seeded unconfined sites over hilly bases, large parts of which fall dry."""

import numpy as np
from rasters import write_geotiff
from sites import DAY, HEAD, days, fault, permeability, site

from barrier_gui.model import (
    Aquifer,
    Boundary,
    Box,
    Feature,
    Leakage,
    Raster,
    River,
    Source,
    Well,
    Zone,
)


def rough_site(seed, folder):
    random = np.random.default_rng(seed)

    def some(most, make):
        return [make() for _ in range(random.integers(0, most + 1))]

    def line():
        return random.uniform(-50, 1050, (random.integers(2, 4), 2))

    def box():
        return Box(*random.uniform(0, 1000, (2, 2)))

    def decades(low, high):
        return 10 ** random.uniform(low, high)

    waves, phases = random.normal(0, decades(-2.7, -1.7), (6, 2)), random.uniform(0, 7, 6)
    relief = decades(-0.5, 1.3)

    def base(x, y):
        return (
            100
            + relief
            * np.sin(x[..., None] * waves[:, 0] + y[..., None] * waves[:, 1] + phases).sum(-1)
            / 2
        )

    def surface(name, rise):
        bounds = -20, -20, 1020, 1020
        return Raster(
            write_geotiff(folder / f"{name}-{seed}", lambda x, y: base(x, y) + rise, bounds, 10)
        )

    def river():
        points = line()
        stage = (base(*points.T) + random.uniform(-1, 12, len(points))) * HEAD
        floor = [None, stage, stage - HEAD][random.integers(3)]
        return River(points, stage, 5, days(decades(-2, 2)), floor)

    def well():
        point = random.uniform(0, 1000, 2)
        if random.random() < 0.3:
            return Well(point, pressure=(base(*point) + random.uniform(-1, 8)) * HEAD, radius=0.2)
        return Well(point, -decades(1, 3.5) / DAY, radius=0.2)

    def source():
        return Source(
            random.choice([1, 1, -1]) * decades(-4, -2.5) / DAY,
            box() if random.random() < 0.5 else None,
        )

    return site(
        Box((0, 0), (1000, 1000)),
        size=30,
        aquifer=Aquifer(surface("base", 0), surface("top", 8) if random.random() < 0.3 else None),
        boundaries=[Boundary(side="left", pressure=(100 + random.uniform(1, 15)) * HEAD)],
        barriers=some(4, lambda: fault(*line(), resistance=decades(0, 6))),
        fractures=some(1, lambda: Feature(line(), 0.1, permeability(decades(3, 6)))),
        zones=some(1, lambda: Zone(box(), permeability(decades(-2, 3)))),
        rivers=some(2, river),
        wells=some(3, well),
        sources=some(2, source),
        leakage=some(
            1, lambda: Leakage((100 + random.uniform(0, 10)) * HEAD, days(decades(0, 4)), box())
        ),
    )
