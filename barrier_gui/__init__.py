"""Darcy flow through faulted and fractured rock, on meshes that ignore the faults."""
