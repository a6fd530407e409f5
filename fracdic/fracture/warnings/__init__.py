"""Reasons not to trust a result, each said plainly."""
