"""Run as a child process: saves the triangles of the folder's PLY or VTK file as arrays."""

import sys
from pathlib import Path

import numpy as np
import pyvista


def _convert(source: Path, target: str) -> None:
    # VTK reports a short or damaged file only as a message, and returns what it has.
    with pyvista.VtkErrorCatcher(send_to_logging=False) as catcher:
        data = pyvista.read(source)
    if catcher.events:
        raise ValueError(catcher.events[0].alert)
    if not isinstance(data, pyvista.PolyData):
        data = data.extract_surface(algorithm="dataset_surface")
    corners = np.concatenate([data.faces, data.strips])
    if len(corners) and corners.min() < 0:
        raise ValueError("a face refers to a point that is not there")
    faces = data.points[data.triangulate().regular_faces.reshape(-1, 3)]
    np.savez(target, faces=faces, other_cells=data.n_lines + data.n_verts)


if __name__ == "__main__":
    try:
        _convert(next(Path().glob("source.*")), "surface.npz")
    except Exception as error:
        print(" ".join(str(error).split()))
        sys.exit(1)
