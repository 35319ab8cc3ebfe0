"""Flow in time: from the steady state, through the periods of a model's schedules."""
