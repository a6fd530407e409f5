"""Takes the pictures of app.md, from a simulated campaign. It needs the app and dev extras, and Chromium.

python docs/make_screenshots.py
"""

import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import fracdic
from fracdic.simulate import Experiment
from fracdic.workflow.setup import write_simulation

BEAM = Experiment(frames=20, onset_share=0.7, size_px=(520, 360), finite_rotation=True)
TOUGHNESS = {"flat": (2.3, 2.45), "upright": (1.7, 1.85)}
PART = {"Width W (mm)": 30, "Thickness B (mm)": 8, "Notch depth a (mm)": 9, "Span S (mm)": 120, "Force (N)": 300}


def simulate(folder):
    for group, values in TOUGHNESS.items():
        for number, toughness in enumerate(values, 1):
            test = folder / f"{group} {number}"
            write_simulation(replace(BEAM, toughness=toughness, seed=number), test, f"simulated {test.name}", group)
            text = (test / "test.toml").read_text(encoding="utf-8")
            (test / "test.toml").write_text(text.replace("[material]", "[material]\nyield_strength_mpa = 80"), "utf-8")
    fracdic.batch(folder, folder / "results")


def walk(page):
    def click(name, role="button"):
        page.get_by_role(role, name=name, exact=True).click()

    def fill(label, value):
        page.get_by_label(label, exact=True).fill(str(value))
        page.keyboard.press("Enter")

    def shoot(name, ready):
        page.locator(ready).first.wait_for()
        page.mouse.move(0, 0)
        page.wait_for_timeout(1500)
        path = Path(__file__).with_name("pictures") / f"{name}.png"
        page.screenshot(path=path)
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(path, optimize=True)

    shoot("set_up", "text=Noise floor")
    click("Results", "tab")
    shoot("results", ".layer")
    click("Campaign", "tab")
    shoot("campaign", ".gain")
    click("Assessment", "tab")
    click("Material", "tab")
    fill("Tensile strength (MPa)", 85)
    click("Part", "tab")
    for label, value in PART.items():
        fill(label, value)
    click("Assess")
    shoot("assessment", ".outcome img")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as driver:
        simulate(campaign := Path(scratch, "campaign"))
        command = [sys.executable, "-m", "fracdic", "app", "--no-browser", campaign]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as app:
            browser = driver.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(120_000)
            try:
                page.goto(re.search(r"http://\S+", app.stdout.readline())[0])
                walk(page)
            finally:
                app.terminate()
