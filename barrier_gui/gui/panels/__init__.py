"""The parts list, the editors and the list of warnings."""
