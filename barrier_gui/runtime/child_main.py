"""The script that a child process starts with: `child_main.py MODULE [ARGUMENT ...]`.

The child must use the same copy of the package as its parent. Naming that copy's folder in
PYTHONPATH would put all of site-packages ahead of the standard library, so it is loaded by path.
"""

import json
import os
import runpy
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path


def _load_package() -> None:
    spec = spec_from_file_location("barrier_gui", Path(__file__).parents[1] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules[spec.name] = package = module_from_spec(spec)
    spec.loader.exec_module(package)


if __name__ == "__main__":
    # The parent may have found the dependencies in folders that it added while running.
    parent_path = json.loads(os.environ["BARRIER_GUI_PARENT_PATH"])
    sys.path += [entry for entry in parent_path if entry not in sys.path]
    _load_package()
    runpy.run_module(sys.argv.pop(1), run_name="__main__", alter_sys=True)
