"""The layers that the canvas paints. `stack.py` puts them in order."""
