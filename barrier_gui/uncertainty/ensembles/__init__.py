"""Many runs over the uncertain values, and the spread of their answers."""
