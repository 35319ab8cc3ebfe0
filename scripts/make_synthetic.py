"""Writes the synthetic network that stands beside Example 5, whose traces cannot ship.

It has that case's domain, number of traces and total length (10 km), in two crossing sets.
"""

from dataclasses import replace

import numpy as np

from barrier_gui.files.benchmarks import realistic_model
from barrier_gui.files.model_file import write_model
from barrier_gui.files.resources import RESOURCES
from barrier_gui.model import Model

SEED = 5
COUNT = 63
TOTAL_LENGTH = 10_000.0
EXTENT = np.array([700.0, 600.0])
STRIKES = (52.0, 135.0)  # degrees from the x axis
DESCRIPTION = (
    "A synthetic network, drawn at random with the size and density of Example 5. It maps no real "
    "place. The barriers cut the rock into compartments: p̂ₕ is nearly level in each and steps "
    "between them, where pₕ smears the steps. Drag a barrier and watch a compartment open."
)


def synthetic_model() -> Model:
    random = np.random.default_rng(SEED)
    lengths = np.clip(random.lognormal(0, 0.7, COUNT), 0.25, 4)
    lengths *= TOTAL_LENGTH / lengths.sum()
    angles = np.radians(random.choice(STRIKES, COUNT) + random.normal(0, 14, COUNT))
    halves = lengths[:, None] / 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    centres = random.uniform(np.abs(halves), EXTENT - np.abs(halves))
    traces = np.stack([centres - halves, centres + halves], axis=1).round(2)
    model = realistic_model(traces.tolist())
    return replace(model, name="Synthetic network", description=DESCRIPTION, viscosity=1e-3)


if __name__ == "__main__":
    write_model(synthetic_model(), RESOURCES / "examples" / "synthetic.json")
