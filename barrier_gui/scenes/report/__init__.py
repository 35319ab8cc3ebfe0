"""Figures and GIS layers for a report, drawn without OpenGL."""
