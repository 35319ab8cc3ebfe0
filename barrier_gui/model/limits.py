"""Sizes past which the program refuses, before it allocates anything, and their defaults."""

MAX_FILE_BYTES = 200_000_000
MAX_FEATURES = 200_000
MAX_FACETS = 2_000_000
MAX_NODES = {2: 5_000_000, 3: 1_500_000}
MAX_LAYERS = 100
MAX_REFINE = 12
# Where refinement towards a tolerance stops, unless the model says otherwise.
DEFAULT_NODE_LIMIT = {2: 1_000_000, 3: 250_000}
DEFAULT_TOLERANCE = 0.01
MIN_TOLERANCE, MAX_TOLERANCE = 1e-6, 0.5
MAX_SERIES = 1_000_000  # times in one schedule, series or report
MAX_SAMPLES = 1_000_000
MAX_RUNS, MAX_SEED, MAX_WORKERS = 100_000, 2**32 - 1, 256
# Products of a few such numbers must stay inside the range of float64.
MAX_COORDINATE = 1e15
MAX_MAGNITUDE = 1e60
MIN_MAGNITUDE = 1e-60
