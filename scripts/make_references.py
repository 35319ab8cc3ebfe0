"""Recompute the 2D profiles of resources/references/ with the fitted solver of tests/reference/.

    python scripts/make_references.py [--write]

Reports how far each is from the shipped file, and fails if that is beyond their accuracy. The
traces of Example 5 are third-party, and it is skipped without them.
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from reference import solve_reference  # noqa: E402
from reference.profiles import profile, profile_errors, read_profile  # noqa: E402
from third_party import third_party_file  # noqa: E402

EXAMPLES, REFERENCES = ROOT / "resources/examples", ROOT / "resources/references"
# The shipped profiles differ from the published ones by about this share of their range.
SHIPPED_ACCURACY = 1e-3
ACCURACY = 5e-5


def read_model(name: str) -> dict | None:
    if name != "realistic":
        return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))
    try:
        traces = third_party_file("benchmarks/realistic_traces.csv")
    except FileNotFoundError:
        return None
    setup = json.loads((EXAMPLES / "realistic-setup.json").read_text(encoding="utf-8"))
    ends = np.loadtxt(traces, delimiter=",", skiprows=1)[:, 1:].reshape(-1, 2, 2)
    barriers = [{"points": pair, "aperture": 1e-2, "permeability": 1e-18} for pair in ends.tolist()]
    return setup | {"barriers": barriers}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--write", action="store_true", help="overwrite the shipped files")
    arguments = parser.parse_args()

    worst = 0.0
    for name in sorted({path.name.split(".")[0] for path in REFERENCES.glob("*.csv")}):
        model = read_model(name)
        if model is None or len(model["domain"]["box"][0]) != 2:
            print(f"{name}: skipped, {'its traces are absent' if model is None else 'it is 3D'}")
            continue
        reference = solve_reference(model, ACCURACY)
        profiles = [profile(reference, probe) for probe in model["probes"]]
        paths = [REFERENCES / f"{name}.probe-{i + 1}.csv" for i in range(len(profiles))]
        errors = profile_errors(profiles, [read_profile(path) for path in paths])
        worst = max(worst, errors.max())
        for path, rows, error in zip(paths, profiles, errors, strict=True):
            print(f"{path.name}: {error:.4%} from the shipped file")
            if arguments.write:
                np.savetxt(path, rows, "%.7g", ",", header="distance,pressure", comments="")
    if worst > SHIPPED_ACCURACY and not arguments.write:
        print(f"A profile is over {SHIPPED_ACCURACY:.1%} from the shipped one.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
