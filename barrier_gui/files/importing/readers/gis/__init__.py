"""GIS formats. Each reader checks what GDAL would pass over in silence, and then hands over."""
