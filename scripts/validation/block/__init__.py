"""A fitted solver for a block of unit permeability with plane, convex fractures.

It shares no code with the program, and reads a model file's JSON itself.
"""
