"""What every method assembles from: coefficients, element matrices, boundaries and loads."""
