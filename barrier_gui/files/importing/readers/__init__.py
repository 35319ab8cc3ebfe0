"""One reader for each file format. `formats.py`, above, chooses among them."""
