"""Forms whose fields read from the model and write to it."""
