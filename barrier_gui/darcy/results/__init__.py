"""What a solve gives: the pressure fields, the water budget, and the solution that holds them."""
