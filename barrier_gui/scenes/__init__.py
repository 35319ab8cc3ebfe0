"""Solutions as PyVista datasets and actors, without Qt."""
