"""How a model's readings change with its values, on one mesh."""
