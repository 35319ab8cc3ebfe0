"""Writes docs/drawdowns.csv, the invented pumping test that the user guide fits.

The drawdowns are the closed form for a well beside an endless leaky fault, with 5 mm of noise.
Such a fault acts as a sealing one's image well, less a line of images that fades behind that.
"""

from pathlib import Path

import numpy as np
from scipy.integrate import quad
from scipy.special import exp1

# In metres and days.
RATE, THICKNESS, CONDUCTIVITY, STORATIVITY = 800, 20, 17.5, 5e-4
FAULT, RESISTANCE, DISTANCES, NOISE = 60, 40, (30, 90), 0.005
MINUTES = (1, 2, 3, 5, 7, 10, 15, 20, 30, 45, 60, 90, 120, 180, 240, 360, 480, 720, 1080, 1440)


def drawdown(x: float, time: float) -> float:
    transmissivity, fading = CONDUCTIVITY * THICKNESS, 2 / (CONDUCTIVITY * RESISTANCE)

    def theis(r: float) -> float:
        return (
            RATE
            / (4 * np.pi * transmissivity)
            * exp1(r**2 * STORATIVITY / (4 * transmissivity * time))
        )

    nearest = FAULT + abs(x - FAULT)
    leaked = quad(lambda u: fading * np.exp(-fading * u) * theis(nearest + u), 0, np.inf)[0]
    return leaked if x > FAULT else theis(x) + theis(nearest) - leaked


if __name__ == "__main__":
    random = np.random.default_rng(0)
    rows = [
        f"{x},{minutes},{drawdown(x, minutes / 1440) + random.normal(0, NOISE):z.3f}\n"
        for x in DISTANCES
        for minutes in MINUTES
    ]
    path = Path(__file__).resolve().parents[1] / "docs" / "drawdowns.csv"
    path.write_text("r (m),time (min),drawdown (m)\n" + "".join(rows))
