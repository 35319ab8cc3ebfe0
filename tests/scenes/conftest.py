import pytest

from barrier_gui.darcy import solve
from barrier_gui.model import Boundary, Box, Feature, MeshSettings, Model, Probe


@pytest.fixture(scope="session")
def channel():
    """Makes the unit square or cube with pressure 1 on the left and 0 on the right."""

    def make(dimension=2, size=0.05, kind="unstructured", seed=0, **parts):
        sides = Boundary(side="left", pressure=1), Boundary(side="right", pressure=0)
        parts = {"boundaries": sides, "mesh": MeshSettings(size, kind, seed), **parts}
        return Model(Box((0,) * dimension, (1,) * dimension), **parts)

    return make


@pytest.fixture(scope="session")
def stepped(channel):
    """By dimension, solutions with a wall of R = 1 at x = ½, by the method that is exact for it.

    The pressure is 1 − x/2 before the wall and ½ − x/2 after it, and the flux is ½.
    """
    walls = {2: ((0.5, 0), (0.5, 1)), 3: ((0.5, 0, 0), (0.5, 1, 0), (0.5, 1, 1), (0.5, 0, 1))}
    return {
        dimension: solve(
            channel(
                dimension,
                {2: 0.08, 3: 0.2}[dimension],
                barriers=(Feature(wall, 1, 1),),
                probes=(Probe(((0, 0.3, 0.4)[:dimension], (1, 0.3, 0.4)[:dimension])),),
                method="enriched",
            )
        )
        for dimension, wall in walls.items()
    }
