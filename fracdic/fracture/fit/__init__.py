"""One least-squares solver, and a file for each part of the model."""
