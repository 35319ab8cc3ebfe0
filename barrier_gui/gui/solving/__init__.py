"""Keeps the quick and the accurate answer in step with the document."""
