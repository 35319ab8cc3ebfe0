"""`barrier-gui examples`"""

from argparse import Namespace

from barrier_gui.commands.terminal import say
from barrier_gui.files.examples import EXAMPLES


def run(options: Namespace) -> int:
    for name, title in EXAMPLES.items():
        say(f"{name:<21}{title}")
    return 0
