"""Solves the small-features benchmark without the program, to see how good its reference is.

    .venv/bin/python scripts/solve_small_features.py

It needs the third-party data, and about three minutes.
"""

import json
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from third_party import third_party_file
from validation.block.elements import mixed_heads, quadratic_heads
from validation.block.meshes import RIM_SIZES, even_mesh, graded_mesh

_EVEN_SIZE = 0.028  # gives about a million cells


def main() -> None:
    path = third_party_file("benchmarks/fractured/small-features.json")
    model = json.loads(path.read_text())
    tables = [path.with_suffix(f".probe-{number}.csv") for number in (1, 2)]
    published = np.array([np.loadtxt(each, delimiter=",", skiprows=1)[:, -1] for each in tables])

    def show(title: str, profiles: np.ndarray) -> None:
        errors = 100 * np.abs(profiles - published).mean(axis=1) / np.ptp(published, axis=1)
        means = profiles.mean(axis=1).round(5)
        print(f"{title}: mean heads {means}, {errors.round(1)}% from the published", flush=True)

    show("published", published)
    coarser = {}
    for finest in RIM_SIZES:
        mesh = graded_mesh(model, finest)
        for method in (quadratic_heads, mixed_heads):
            heads = method(model, mesh)
            title = f"{method.__name__}, {finest} at the rims, {mesh.nelements:,} cells"
            show(f"{title}, inlet {heads.inlet:.4f}", heads.profiles)
            if method in coarser:
                show("    extrapolated", 2 * heads.profiles - coarser[method])
            coarser[method] = heads.profiles
    mesh = even_mesh(model, _EVEN_SIZE)
    show(f"mixed_heads, not graded, {mesh.nelements:,} cells", mixed_heads(model, mesh).profiles)


if __name__ == "__main__":
    main()
