"""Pictures of a solution: plain arrays, which VTK draws on screen and matplotlib in files."""
