"""Flow along a strip through one fault, for which fits and ensembles have closed forms.

Heads are in m, conductivities in m/d and resistances in d.
"""

from dataclasses import replace

import numpy as np
from numerics.sites import HEAD, days, fault, permeability, site

from barrier_gui.model import Boundary, Observation, Probe, Uncertain

LENGTH, AREA, UPSTREAM, DROP, PLACE = 1000, 400 * 20, 25, 5, 480
RESISTANCE = Uncertain("resistance", (days(1), days(1e4)), "Fault")
CONDUCTIVITY = Uncertain("permeability", (permeability(1), permeability(100)))
OFFSET = Uncertain("offset", (-200, 200), "Fault")
GAUGES = np.array([100, 200, 300, 400, 600, 700, 800, 900.0])


def strip(*uncertain, resistance=100, heads=(), **changes):
    """With the `heads` as measured at the GAUGES."""
    pairs = zip(GAUGES, heads, strict=False)
    parts = {
        "method": "enriched",  # which is exact here
        "barriers": [
            replace(fault((PLACE, -9), (PLACE, 409), resistance=resistance), name="Fault")
        ],
        "boundaries": [
            Boundary("left", pressure=UPSTREAM * HEAD),
            Boundary("right", pressure=(UPSTREAM - DROP) * HEAD),
        ],
        "observations": [Observation((x, 170), head * HEAD) for x, head in pairs],
        "probes": [Probe(((0, 170), (LENGTH, 170)))],
    }
    return site(size=50, kind="structured", uncertain=uncertain, **parts | changes)


def strip_flow(resistance, conductivity=10):
    """In m³/d."""
    return AREA * DROP / (LENGTH / conductivity + resistance)


def strip_heads(resistance, conductivity=10, x=GAUGES, place=PLACE):
    flux = strip_flow(resistance, conductivity) / AREA
    return UPSTREAM - flux * (x / conductivity + resistance * (x > place))
