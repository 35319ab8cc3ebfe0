"""From a solution and its model to the arrays of a picture."""
