"""What is tested on Windows: awkward paths, a batch of samples, a rerun with a file held open, and the shortcuts."""

import csv
import json
import shutil
import subprocess
import sys
from pathlib import Path

import fracdic
from fracdic.app._shortcut import write_shortcuts

assert sys.platform == "win32"
TRUTH = json.loads(fracdic.sample_test().with_name("truth.json").read_text())
FOLDER = Path("my tests", "образцы 試験 é").resolve()


def command(*arguments, status=0):
    done = subprocess.run([sys.executable, "-m", "fracdic", *map(str, arguments)], capture_output=True)
    said = " ".join((done.stdout + done.stderr).decode("utf-8", errors="replace").split())
    assert done.returncode == status, ascii(said)
    return said


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.startswith(".")}


def is_right(k_ic):
    return abs(float(k_ic) / TRUTH["k_ic_mpa_sqrt_m"] - 1) < 0.01


tests = [shutil.copytree(fracdic.sample_test().parent, FOLDER / "beams" / name) for name in ("beam 1", "梁 2")]
for test in tests:
    text = (test / "test.toml").read_text(encoding="utf-8")
    (test / "test.toml").write_text(text.replace("\nname =", "\n# name ="), encoding="utf-8")

command("batch", FOLDER / "beams", "--out", FOLDER / "batch", "--jobs", 2)
with (FOLDER / "batch/batch.csv").open(encoding="utf-8-sig") as file:
    rows = list(csv.DictReader(file))
assert [row["name"] for row in rows] == [test.name for test in tests], ascii(rows)
assert all(is_right(row["k_ic_mpa_sqrt_m"]) for row in rows), ascii(rows)
print("A batch with two workers gives the sample's result.")

out = FOLDER / "batch" / tests[1].name
before = files_in(out)
rerun = "run", tests[1] / "test.toml", "--out", out, "--onset", TRUTH["onset_frame"] - 1
with (out / "results.h5").open("rb"):
    assert "results.h5 is open in another program" in command(*rerun, status=2)
assert files_in(out) == before
command(*rerun)
assert fracdic.open_results(out).summary["onset_frame"] == TRUTH["onset_frame"] - 1
print("A rerun leaves all the old files while one is open, and replaces them once it is closed.")

entries = write_shortcuts()
assert [path.parent.name for path in entries] == ["Programs", "Desktop"], ascii(entries)
done = subprocess.run(["cmd", "/c", entries[1]], input=b"\r\n", capture_output=True)
assert b"needs NiceGUI" in done.stderr, ascii(done)  # the app's extra is not installed here
print("The entries in the Start menu and on the desktop start fracdic.")
