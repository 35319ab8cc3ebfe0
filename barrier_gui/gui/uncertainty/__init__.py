"""The panels of a fit and of an ensemble."""
