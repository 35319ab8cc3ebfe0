"""Geometric edits. Each returns a new part or a new model."""
