"""A field in plan, with what a map adds to it. The canvas and the figure both draw these."""
