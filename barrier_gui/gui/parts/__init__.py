"""How the window shows, makes and edits parts. `table.py` has a row for each kind."""
