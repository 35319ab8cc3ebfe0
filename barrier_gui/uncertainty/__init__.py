"""Fits of a model's uncertain values to its measurements, and ensembles of runs."""
