"""Lenti's method as published: the fit of the opening, its random search, and the three detectors of the onset."""
