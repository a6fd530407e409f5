"""The API reference: every example runs, and every public function says what it takes and gives."""

import doctest
import importlib
import inspect
import shutil
import typing

import numpy as np
import pytest
from helpers import ROOT, Speckle, solved_field
from surface import PACKAGES

import fracdic
from fracdic.dic import Settings
from fracdic.fracture import Material, Specimen, track_crack
from fracdic.simulate import Part, solve

MODULES = [importlib.import_module(f"fracdic{package}") for package in PACKAGES]
PUBLIC = [getattr(module, name) for module in MODULES for name in module.__all__]
FUNCTIONS = [thing for thing in PUBLIC if inspect.isfunction(thing)]
WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted((ROOT / "fracdic").rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


@pytest.fixture(scope="module")
def given(small_test):
    """The names that docs/api/index.rst lists."""
    images = [fracdic.io.read_image(path) for path in sorted((small_test / "frames").iterdir())]
    beam = solve(Part(width_mm=40, thickness_mm=10, notch_depth_mm=20, span_mm=160), Material(2000, 0.35), 400)
    pattern = Speckle()
    return {
        "fracdic": fracdic,
        "np": np,
        "Material": Material,
        "Specimen": Specimen,
        "FrameClock": fracdic.fracture.FrameClock,
        "fit_williams": fracdic.fracture.fit_williams,
        "images": images,
        "fields": list(track_crack(images, (150, 318), (150, 170), Settings(subset_size=25, step=5))),
        "load": fracdic.io.read_load(small_test / "load.csv"),
        "beam": beam,
        "beam_field": solved_field(beam),
        "before": pattern.image(),
        "after": pattern.image(lambda z: z.real / 1.01 + 1j * (z.imag + 1.5)),
    }


def test_the_examples_run(given, small_test, tmp_path, monkeypatch, no_figures):
    shutil.copytree(small_test, tmp_path / "my_test")
    monkeypatch.chdir(tmp_path)
    outcomes = {name: doctest.testmod(importlib.import_module(name), extraglobs=given) for name in WITH_EXAMPLES}
    assert [name for name, outcome in outcomes.items() if outcome.failed or not outcome.attempted] == []


@pytest.mark.parametrize("function", FUNCTIONS, ids=lambda function: function.__name__)
def test_a_public_function_states_its_parameters_and_result(function):
    signature = inspect.signature(function)
    assert "Parameters\n" in function.__doc__ or not signature.parameters
    assert "Returns\n" in function.__doc__ or signature.return_annotation is None


def own_types(hint):
    if inspect.isclass(hint) and hint.__module__.startswith("fracdic"):
        yield hint
    for inner in typing.get_args(hint):
        yield from own_types(inner)


def test_the_types_that_are_returned_are_exported():
    hints = [function.__annotations__["return"] for function in FUNCTIONS]
    for kind in filter(inspect.isclass, PUBLIC):
        hints += [hint for name, hint in inspect.get_annotations(kind).items() if not name.startswith("_")]
    exported = set(filter(inspect.isclass, PUBLIC))
    assert {kind for hint in hints for kind in own_types(hint)} - exported == set()
