"""Users' own files: `read_drawing` gives their shapes, and `merge` puts those into a model."""
