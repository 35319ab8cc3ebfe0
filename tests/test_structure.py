"""Rules on the package's layout that keep it easy to find one's way in."""

import ast
from collections import defaultdict
from pathlib import Path

import barrier_gui

PACKAGE = Path(barrier_gui.__file__).parent


def test_no_two_classes_share_a_name():
    files = defaultdict(list)
    for path in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ClassDef):
                files[node.name].append(path.relative_to(PACKAGE).as_posix())
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}
