"""`barrier-gui [FILE]`"""

import gc
from argparse import Namespace
from pathlib import Path

from barrier_gui.commands.terminal import complain
from barrier_gui.files.examples import example_path, is_example_name
from barrier_gui.files.reading import check_size, naming_file


def run(options: Namespace) -> int:
    path = None
    if options.file is not None:
        path = example_path(options.file) if is_example_name(options.file) else Path(options.file)
        with naming_file(path):
            check_size(path)
    try:
        from barrier_gui.gui.display import DisplayError, start_application
    except ImportError as error:
        complain(
            f"Qt lacks a system library ({error}): install it, or let scripts/start do so. "
            "`barrier-gui solve` works without it."
        )
        return 1
    try:
        start_application()
    except DisplayError as error:
        complain(str(error))
        return 1

    # Collecting while the libraries load finds nothing, and costs a tenth of the launch. The
    # window does its own collecting from then on.
    gc.disable()
    from barrier_gui.gui import app

    return app.run(path)
