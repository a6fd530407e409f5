"""Photographs, videos and lens calibrations."""

from fracdic.io.images._frames import VIDEO_SUFFIXES, Frames, open_frames
from fracdic.io.images._image import IMAGE_SUFFIXES
from fracdic.io.images._lens import read_lens
from fracdic.io.images._numbering import camera_patterns, frame_numbers

__all__ = ["IMAGE_SUFFIXES", "VIDEO_SUFFIXES", "Frames", "camera_patterns", "frame_numbers", "open_frames", "read_lens"]
