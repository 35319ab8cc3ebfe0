"""Model files, importers and exporters."""
