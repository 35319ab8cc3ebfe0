"""Where the third-party test data are. docs/validation.md says how to get them."""

import os
from pathlib import Path

VARIABLE = "BARRIER_GUI_TEST_DATA"


def third_party_file(name):
    """Such as ``inputs/faults.shp``. Raises FileNotFoundError, with the reason, if it is absent."""
    folder = os.environ.get(VARIABLE)
    if not folder or not Path(folder, name).exists():
        raise FileNotFoundError(
            f"{name} is third-party, and is not in the folder named by {VARIABLE}"
        )
    return Path(folder, name).resolve()
