"""Whether a file is a grid of values or a picture, and how many bands it has."""

import warnings
from pathlib import Path


def value_band_count(path: Path) -> int:
    """0 for a TIFF that is a picture: in colours or 8-bit greys, or with no place on the map."""
    if path.suffix.lower() == ".asc":
        return 1
    import rasterio

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path.absolute(), driver="GTiff") as file:
                is_coloured = any(each.name in ("red", "palette") for each in file.colorinterp)
                is_grey = file.dtypes[0] == "uint8"
                is_unplaced = file.transform.is_identity and not file.dtypes[0].startswith("float")
                return 0 if is_coloured or is_grey or is_unplaced else int(file.count)
    except rasterio.errors.RasterioError:
        return 0  # whichever reader is tried next names the fault
