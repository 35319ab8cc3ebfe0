"""The checks behind docs/validation.md. Each yields figures, with their limits."""
