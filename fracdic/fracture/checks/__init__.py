"""Checks of an answer: other ways to K, the interval, and the warnings."""
