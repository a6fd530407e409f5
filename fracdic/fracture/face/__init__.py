"""A finite-element model of the specimen's whole face, fitted to its fields."""
