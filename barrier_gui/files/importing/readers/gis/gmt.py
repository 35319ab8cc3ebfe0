"""GMT's vector files, whose comments give the coordinate system and the attributes."""

import re

from barrier_gui.files.importing.drawing import Drawing, ReadOptions
from barrier_gui.files.importing.readers.gis.layers import add_features, read_features, scratch_file
from barrier_gui.files.importing.readers.records import numbered_lines, point_of, words_of


def read_gmt(drawing: Drawing, options: ReadOptions) -> None:
    # GDAL drops a row that it cannot read, and stops at an empty one, so it gets a clean copy.
    lines = ["# @VGMT1.0"]
    stated = ""
    for place, line in numbered_lines(drawing, options):
        if line.startswith(">"):
            lines.append(">")
        elif re.match(r"#\s*@", line):
            lines.append(line)
            if code := re.search(r"@Je(\S*)", line):
                stated = f"EPSG:{code[1]}"
            elif system := re.search(r'@J[pw]"?(.*)', line):
                stated = stated or system[1].rstrip('"').replace('\\"', '"')
        elif not line.startswith("#"):
            words = words_of(line)
            point = point_of(words, place, 3 if len(words) > 2 else 2)
            lines.append(" ".join(map(repr, point.tolist())))
    with scratch_file(".gmt") as copy:
        copy.write_text("\n".join(lines) + "\n", encoding="utf-8")
        features = read_features(drawing, copy)
    drawing.crs = drawing.crs or stated  # one that GDAL does not know becomes a question
    add_features(drawing, options, features)
