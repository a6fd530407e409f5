"""What the commands use of this package, beyond its public names. Users should not rely on it."""

from fracdic.workflow.specimen._inputs import Test
from fracdic.workflow.specimen._run import run_test

__all__ = ["Test", "run_test"]
