"""The analysis stays shallow enough to read."""

import re
from functools import cache

from helpers import ROOT


@cache
def longest_chain(module):
    text = (ROOT / f"{module.replace('.', '/')}.py").read_text(encoding="utf-8")
    found = re.findall(r"^from (fracdic\.fracture\.[\w.]+) import (\w+)", text, re.MULTILINE)
    imported = [f"{name}.{first}" if (ROOT / name.replace(".", "/")).is_dir() else name for name, first in found]
    return (module, *max(map(longest_chain, imported), key=len, default=()))


def test_no_chain_of_imports_in_fracture_is_longer_than_twelve_files():
    for entry in ("__init__", "internal"):
        chain = longest_chain(f"fracdic.fracture.{entry}")
        assert 5 < len(chain) <= 12, chain
