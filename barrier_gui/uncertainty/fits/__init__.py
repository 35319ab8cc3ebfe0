"""Fits of the uncertain values to the measurements, with their intervals."""
