"""Draws the README's picture from the sample."""

import tempfile
from pathlib import Path

import fracdic
from fracdic.report._maps import Ruler, draw_field
from fracdic.report._style import BLUE, K_LABEL, ORANGE, RED, panels
from fracdic.report.words import headline

with tempfile.TemporaryDirectory() as folder:
    results = fracdic.run(fracdic.sample_test(), folder)
    figure, (left, right) = panels(1, 2, (9.5, 3.1))
    layer = draw_field(left, results, "opening_strain", 27, results.field(27, "px"), Ruler(), deformed=True)
figure.colorbar(layer, label="Strain across the notch")
left.set(title="Simulated sample, frame 27", xticks=[], yticks=[])
right.plot(results.frames["k_i_mpa_sqrt_m"], "o", color=BLUE, markersize=4, label="From the images")
right.plot(results.frames["k_from_load_mpa_sqrt_m"], color=ORANGE, label="From the load")
right.axvline(results.summary["onset_frame"], color=RED, linestyle=":", label="Onset")
right.set(title=headline(results.summary).replace("K_Ic", "$K_{Ic}$"), xlabel="Frame", ylabel=K_LABEL)
right.legend(frameon=False)
figure.savefig(Path(__file__).with_name("picture.png"), dpi=100)
