"""A saved copy of an example gets its own raster, since an upgrade replaces the installed one."""

import filecmp
import os
import shutil
from itertools import count
from pathlib import Path

from barrier_gui.files.atomic import atomic_path
from barrier_gui.files.resources import RESOURCES


def own_copy(path: str, folder: Path) -> str:
    """The path that a model in `folder` should refer to. Only an example's raster is copied.

    It is known by its content, so that one recovered after a crash is copied too.
    """
    source = Path(path)
    shipped = RESOURCES / "examples" / source.name
    if (source.is_relative_to(folder) and source != shipped) or not _is_same(source, shipped):
        return path
    names = (
        source.with_stem(f"{source.stem}-{n}").name if n > 1 else source.name for n in count(1)
    )
    targets = (folder / name for name in names)
    target = next(x for x in targets if not os.path.lexists(x) or _is_same(x, source))
    if not target.exists():
        with atomic_path(target) as temporary:
            shutil.copyfile(source, temporary)
    return str(target)


def _is_same(one: Path, other: Path) -> bool:
    try:
        return filecmp.cmp(one, other, shallow=False)
    except (OSError, ValueError):
        return False
