"""Checks of an answer: other ways to K and J, virtual gauges, and the warnings."""
