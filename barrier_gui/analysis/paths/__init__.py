"""Flow paths: a velocity that balances in every cell, and particles traced through it."""
