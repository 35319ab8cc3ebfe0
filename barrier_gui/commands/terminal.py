"""Lines for the terminal, in which a name from a file cannot move the cursor."""

import re
import sys

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def say(text: str) -> None:
    print(_CONTROL.sub(" ", text))


def complain(text: str) -> None:
    print(f"barrier-gui: {_CONTROL.sub(' ', text)}", file=sys.stderr)
