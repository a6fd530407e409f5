"""What a user needs before the first test: a speckle pattern, and a way to start the app."""

import re
import shlex
import subprocess
import sys

import cv2
import numpy as np
import pytest
from helpers import cli
from scipy import ndimage
from scipy.spatial import KDTree

from fracdic.dic import correlate
from fracdic.dic.internal import measure_pattern
from fracdic.simulate.internal import random_dots


@pytest.mark.parametrize("is_stencil", [False, True])
def test_the_dots_correlate_well_as_the_camera_sees_them(is_stencil):
    dots, fine = random_dots(0.1, (24, 24), is_stencil), np.full((1920, 1920), 220, np.uint8)
    for centre in 80 * dots.centres:
        cv2.circle(fine, (round(centre.real), round(centre.imag)), round(40 * dots.diameter_mm), 30, -1)
    first, second = (ndimage.gaussian_filter(np.roll(fine, shift, 1), 5)[::8, ::8] for shift in (0, 27))
    assert 3 < measure_pattern(first.astype(float), np.ones(first.shape, bool)).speckle_px < 6
    field = correlate(first, second, step=10)
    assert field.valid.mean() > 0.6
    assert np.nanpercentile(np.abs(field.u - 27 / 8), 95) < 0.02


def test_a_stencil_holds_together_and_can_be_cut():
    dots = random_dots(0.02, (30, 20), is_stencil=True)
    points = dots.centres.view(float).reshape(-1, 2)
    assert dots.diameter_mm == 0.5
    assert KDTree(points).query(points, 2)[0][:, 1].min() > 1.1 * dots.diameter_mm


def test_the_sheet_is_a4_and_bad_sizes_are_refused(tmp_path):
    camera = "--view", 100, "--pixels", 1000
    assert "0.5 mm across" in cli("speckle", *camera, "--size", 30, 20, "--out", tmp_path / "a.svg").out
    width = float(re.search(r'width="([\d.]+)pt"', (tmp_path / "a.svg").read_text())[1])
    assert width * 25.4 / 72 == pytest.approx(297)
    assert "A4 sheet holds" in cli("speckle", *camera, "--size", 400, 20).err
    assert "must be positive" in cli("speckle", *camera, "--size", 0, 20).err
    assert "must end in" in cli("speckle", *camera, "--size", 30, 20, "--out", tmp_path / "a.png").err


@pytest.mark.skipif(sys.platform != "linux", reason="writes Linux's entry, and runs macOS's script")
def test_the_shortcuts_start_this_python(tmp_path, monkeypatch):
    pytest.importorskip("nicegui", reason="needs the app extra")
    from fracdic.app._shortcut import write_shortcuts

    python = tmp_path / "my tools é/python"
    python.parent.mkdir()
    python.write_text('#!/bin/sh\necho "$@"\n')
    python.chmod(0o755)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.setattr(sys, "executable", str(python))
    assert cli("shortcut").status == 0
    entry = (tmp_path / ".local/share/applications/fracdic.desktop").read_text(encoding="utf-8")
    assert shlex.split(re.search("(?m)^Exec=(.*)", entry)[1]) == [str(python), "-m", "fracdic", "app"]
    (script,) = write_shortcuts("darwin")
    assert subprocess.check_output([script], text=True) == "-m fracdic app\n"
