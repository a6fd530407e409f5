"""The preview of a deposition plan."""

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from fracdic.mechanics.elements import as_rows
from fracdic.report._style import BLUE, RED, panels
from fracdic.simulate import Deposition


def paths_figure(plan: Deposition) -> Figure:
    """Both layers around the aligned region, over the whole first layer with its brim."""
    figure, _ = panels(size=(11, 8.5))
    figure.clear()
    grid = figure.subplot_mosaic("ab;cc", height_ratios=(2, 1))
    aligned = np.concatenate([path.points for layer in plan.layers for path in layer if path.kind == "aligned"])
    reach = 0.6 * max(np.ptp(aligned.real), np.ptp(aligned.imag))
    middle = (aligned.imag.min() + aligned.imag.max()) / 2
    views = (
        ("a", plan.layers[0], RED, "Layers 1, 3, …: along σ₁"),
        ("b", plan.layers[1], BLUE, "Layers 2, 4, …: along σ₂"),
        ("c", plan.brim + plan.layers[0], RED, "First layer, with the brim"),
    )
    for name, paths, colour, title in views:
        colours = [{"aligned": colour, "perimeter": "k", "infill": "0.65", "brim": "0.85"}[path.kind] for path in paths]
        lines = [as_rows(path.points) for path in paths]
        grid[name].add_collection(LineCollection(lines, colors=colours, linewidths=0.4 if name == "c" else 1.2))
        grid[name].autoscale()
        grid[name].set(title=title, xlabel="x (mm)", ylabel="y (mm)", aspect="equal")
        if name != "c":
            grid[name].set(xlim=(-reach, reach), ylim=(middle - reach, middle + reach))
    return figure
