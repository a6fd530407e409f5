"""A batch of specimens."""
