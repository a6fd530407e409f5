"""Takes the README's picture of the app, with the sample. It needs the app and dev extras, and Chromium."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

COMMAND = [sys.executable, "-m", "fracdic", "app", "--no-browser"]

with (
    tempfile.TemporaryDirectory() as folder,
    sync_playwright() as driver,
    subprocess.Popen(COMMAND, cwd=folder, stdout=subprocess.PIPE, text=True) as app,
):
    page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
    page.set_viewport_size({"width": 1200, "height": 500})
    page.set_default_timeout(120_000)
    try:
        page.goto(re.search(r"http://\S+", app.stdout.readline())[0])
        page.get_by_role("button", name="Try the sample").click()
        page.get_by_text("Noise floor").wait_for()
        page.get_by_role("button", name="Run").click()
        page.locator(".layer").wait_for()
        page.evaluate("scrollTo(0, 0)")
        page.wait_for_timeout(1000)
        clip = {"x": 0, "y": 0, "width": 1200, "height": 685}
        page.screenshot(path=Path(__file__).with_name("picture.png"), full_page=True, clip=clip)
    finally:
        app.terminate()
