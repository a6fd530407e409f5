"""What other packages of fracdic use of this one, beyond its public names. Users should not rely on it."""

from fracdic.simulate._dots import random_dots

__all__ = ["random_dots"]
