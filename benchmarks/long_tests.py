"""Whole runs on long simulated tests: the thesis's job against its correlation alone, and 2,500 frames against 250.

python benchmarks/long_tests.py [thesis] [scaling]
"""

import sys
import tempfile
from pathlib import Path

from measuring import in_process

from fracdic.simulate import Experiment
from fracdic.workflow.setup._simulate import write_simulation

THESIS = (
    Experiment(frames=250, size_px=(768, 576), mm_per_pixel=0.09, youngs_modulus_mpa=1200),
    'subset_size = 35\nsubset_shape = "circle"',
)
CORRELATE = """
import sys, pathlib
from fracdic import dic, io
files = sorted(pathlib.Path(sys.argv[1]).glob("frames/*.png"))
notch = [(383.5, 510), (383.5, 287.5)]
tracker = dic.Tracker(io.read_image(files[0]), dic.Settings(subset_size=35, subset_shape="circle"), cuts=[notch])
for field in tracker.follow(map(io.read_image, files[1:])):
    pass
"""


def write_test(folder, experiment, settings):
    write_simulation(experiment, folder)
    with (folder / "test.toml").open("a") as file:
        file.write(f"\n[correlation]\n{settings}\n")
    return folder / "test.toml"


def run(folder, experiment, settings):
    return in_process("-m", "fracdic", "run", write_test(folder, experiment, settings), "--out", folder / "results")[1:]


def thesis(folder):
    seconds, memory = run(folder, *THESIS)
    alone = in_process("-c", CORRELATE, folder)[1]
    print(f"the thesis's job: {seconds:.0f} s, {seconds / alone:.2f} times its correlation alone, {memory:.0f} MB")


def scaling(folder):
    (short, small), (long, large) = (
        run(folder / str(frames), Experiment(frames=frames, size_px=(400, 320)), "step = 4") for frames in (250, 2500)
    )
    print(f"250 frames: {short:.0f} s, {small:.0f} MB; 2,500: time × {long / short:.1f}, memory × {large / small:.2f}")


if __name__ == "__main__":
    in_process("-c", "from fracdic.dic._compile import warm_up; warm_up()")
    for name in sys.argv[1:] or ("thesis", "scaling"):
        with tempfile.TemporaryDirectory() as scratch:
            globals()[name](Path(scratch))
