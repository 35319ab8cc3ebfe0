"""Projecting, slicing and rasterising triangles and segments."""
