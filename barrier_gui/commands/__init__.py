"""One module for each command. `cli` parses the arguments, and loads only the one it needs."""
