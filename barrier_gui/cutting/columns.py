"""The columns of the flat tables that cutting writes.

Every row starts with its cell. Subregions, arms and tree nodes are numbered within that cell, so
that its rows stay valid when other cells are cut again. Points are barycentric, with v = d + 1
coordinates each. Normals and planes are in three dimensions, also in 2D.
"""

CELL = 0

# A node of the tree that divides a cell. These are plain numbers, so that kernels can use them.
NODE_PLANE = 1  # and the next three: (nx, ny, nz, c)
NODE_CHILD = 5  # the child behind the plane, or −1 in a leaf; the child ahead comes next
NODE_SUBREGION = 6


class CellColumns:
    """One row for each cut cell."""

    SUBREGION_COUNT = 1
    VERTEX_SUBREGIONS = slice(2, None)  # vertex 0 is in subregion 0


class PieceColumns:
    """One row for each simplex that a subregion is made of; `SHARE` is of the cell's measure."""

    SUBREGION = 1
    SHARE = 2
    CORNERS = slice(3, None)  # v points


class ArmColumns:
    """Facets that overlap have a row each, with the same `ARM`."""

    ARM = 1
    BEHIND = 2
    AHEAD = 3
    OWNER = 4
    MEASURE = 5
    NORMAL = slice(6, 9)
    CORNERS = slice(9, None)  # d points


class FacePartColumns:
    """One row for each part of a cell's face that one subregion holds; `SHARE` is of the face."""

    FACE = 1
    SUBREGION = 2
    SHARE = 3
    IS_HAIRLINE = 4
    CENTRE = slice(5, None)


class TouchColumns:
    """One row for each facet in each cell, whether or not it divides the cell."""

    OWNER = 1
    MEASURE = 2
    NORMAL = slice(3, 6)


def table_widths(dimension: int) -> tuple[int, ...]:
    """Of the cells, nodes, pieces, arms, face parts and touches."""
    v = dimension + 1
    return (
        CellColumns.VERTEX_SUBREGIONS.start + v,
        NODE_SUBREGION + 1,
        PieceColumns.CORNERS.start + v * v,
        ArmColumns.CORNERS.start + dimension * v,
        FacePartColumns.CENTRE.start + v,
        TouchColumns.NORMAL.stop,
    )
