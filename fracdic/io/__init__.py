"""Files in and out: images, load records, other programs' fields, and results."""

from fracdic.io._gcode import write_gcode
from fracdic.io.fields._export import write_field
from fracdic.io.fields._field import read_field
from fracdic.io.images._image import read_image
from fracdic.io.loads._load import read_load

__all__ = ["read_field", "read_image", "read_load", "write_field", "write_gcode"]
