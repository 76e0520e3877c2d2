"""The files of an area's map: the raster, its style and its picture."""
