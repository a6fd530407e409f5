"""Testing machines' records."""

from fracdic.io.loads._load import load_columns

__all__ = ["load_columns"]
