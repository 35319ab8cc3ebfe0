"""The Python interface: models built from parts, and their results, in the shown units."""
