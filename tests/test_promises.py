"""Programs written against a release keep working."""

import json

import pytest
from helpers import ROOT
from surface import surface


def broken(promised, today, path=""):
    """The paths at which today's surface takes something away."""
    if not isinstance(promised, dict):
        return [] if today in (promised, str(promised).rstrip("!")) else [f"{path} has moved or is now required"]
    found = [f"{path}/{name} is gone" for name in promised if name not in today]
    if path.endswith("()"):
        found += [f"{path}/{name} is new and required" for name in today if name not in promised and "!" in today[name]]
    return found + [
        fault for name in promised if name in today for fault in broken(promised[name], today[name], f"{path}/{name}")
    ]


@pytest.mark.parametrize("release", sorted((ROOT / "tests/data").glob("surface_*.json")), ids=lambda path: path.stem)
def test_names_arguments_flags_keys_and_columns(release, results):
    assert broken(json.loads(release.read_text()), surface(results)) == []


def test_a_break_is_noticed():
    promised = {"f": {"()": {"a": "0!", "b": "1"}}, "g": {}}
    assert len(broken(promised, {"f": {"()": {"b": "0", "a": "1!", "c": "2!"}}})) == 4
    assert broken(promised, {"f": {"()": {"a": "0", "b": "1", "c": "2"}}, "g": {}, "h": {}}) == []
