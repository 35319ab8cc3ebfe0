"""Makes .venv and installs the project in it, on any system. Quick once that is done.

Usage: python scripts/install_packages.py [dev]
It needs only the standard library. scripts/set-up and scripts/start.cmd call it.
"""

import hashlib
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).absolute().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
# This script may itself be run by the .venv that it has to make anew.
BASE_PYTHON = getattr(sys, "_base_executable", sys.executable)


def main(is_dev: bool) -> int:
    stamps = [VENV / ".installed", *([VENV / ".installed-dev"] if is_dev else [])]
    wanted = fingerprint()
    if PYTHON.exists() and stamps[-1].exists() and stamps[-1].read_bytes() == wanted:
        return 0
    if not (PYTHON.exists() and run(PYTHON, "-m", "pip", "--version", is_quiet=True)):
        say(f"Making {VENV}")
        if not run(BASE_PYTHON, "-m", "venv", "--clear", VENV):
            return 1
    say("Installing the Python packages; the first time, this takes a few minutes.")
    project = "--editable", ".[dev]" if is_dev else "."
    if not pip_install("--constraint", "constraints.txt", *project):
        if is_dev:  # the tests are meant for the pinned versions
            return 1
        say("The tested versions could not be installed here. Trying the newest that fit.")
        if not pip_install("--prefer-binary", *project):
            return 1
    if sysconfig.get_platform() == "win-amd64":
        # On an ARM machine the markers leave these out, although an x64 Python can use them.
        pip_install("--only-binary", ":all:", "triangle", "tetgen")
    # pip does this for a wheel, but not for a checkout.
    run(PYTHON, "-m", "compileall", "-q", "barrier_gui")
    for stamp in stamps:
        stamp.write_bytes(wanted)
    return 0


def fingerprint() -> bytes:
    """The folder counts too, because an environment does not survive being moved."""
    inputs = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    return hashlib.sha256(b"".join([bytes(ROOT), *inputs])).hexdigest().encode()


def pip_install(*arguments: str) -> bool:
    return run(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments)


def run(*command: str | Path, is_quiet: bool = False) -> bool:
    """Standard output is left to the program that starts afterwards."""
    output = subprocess.DEVNULL if is_quiet else sys.stderr
    return subprocess.run(command, cwd=ROOT, stdout=output, stderr=output).returncode == 0


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


if __name__ == "__main__":
    sys.exit(main(is_dev=sys.argv[1:] == ["dev"]))
