"""The viewport, which shows the fields. `widget.py` puts its pieces together."""
