"""The finite-element body, set before the camera and fitted to a whole test."""
