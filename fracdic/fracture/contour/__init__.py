"""J on a wide contour about the notch. It needs no tip, so it holds whatever happens there."""
