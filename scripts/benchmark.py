"""Prints the table of docs/performance.md. Run it on an idle machine; it takes some ten minutes.

    xvfb-run -a -s "-screen 0 1920x1080x24" .venv/bin/python scripts/benchmark.py [ROW ...]

Each row runs in a process of its own, so that its peak memory is its own. With the third-party
data, the 63 barriers are those of Example 5; otherwise they are the bundled synthetic network.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from benchmarks import problems, solving, uncertainty, window

ROWS = {**solving.ROWS, **uncertainty.ROWS, **window.ROWS}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of: {', '.join(ROWS)}")
    parser.add_argument("--child", action="store_true", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"no such row: {', '.join(unknown)}")
    if arguments.child:
        for row in ROWS[arguments.rows[0]](problems.Problems()):
            print(row, flush=True)
        return 0
    print(
        "| Work | Ours | Yardstick | Result | Target | Peak memory |\n|---|---|---|---|---|---|",
        flush=True,
    )
    failures = 0
    for name in arguments.rows or ROWS:
        command = [sys.executable, __file__, name, "--child"]
        with tempfile.TemporaryDirectory() as home:  # keeps the user's own settings out of it
            private = dict.fromkeys(["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"], home)
            failures += (
                subprocess.run(command, env=os.environ | private, check=False).returncode != 0
            )
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
