"""A deposition plan as G-code for printers that speak RepRap's dialect (Marlin, Prusa, Klipper)."""

import math
from collections.abc import Iterator
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fracdic.io.files import whole_or_absent

if TYPE_CHECKING:
    from fracdic.simulate import Deposition

_START = "M140 S{bed}\nM104 S{nozzle}\nG28\nM190 S{bed}\nM109 S{nozzle}"
_END = "M104 S0\nM140 S0\nG91\nG0 Z10\nG90\nM84"
_RETRACT_FROM_MM = 2.0
_RETRACT_FEED = 2400


def _lines(plan: "Deposition") -> Iterator[str]:
    printer, part = plan.printer, plan.part
    shift, filament = complex(*printer.centre_mm) - 0.5j * part.width_mm, math.pi * printer.filament_mm**2 / 4

    def filled(code: str) -> str:
        return code.replace("{bed}", f"{printer.bed_temperature:g}").replace(
            "{nozzle}", f"{printer.nozzle_temperature:g}"
        )

    yield "; Stress-aligned paths by fracdic. Look at them in a G-code viewer before you print."
    yield filled(_START if printer.start_code is None else printer.start_code)
    yield from ("G21", "G90", "M83")  # mm, absolute positions, relative extrusion
    top, here = 0.0, complex(math.inf)
    for layer, height in enumerate(printer.layer_heights(part.thickness_mm)):
        top, kind = top + height, ""
        yield from (f";LAYER:{layer}", f"G0 Z{top:.3f} F{60 * printer.travel_speed:g}")
        for path in plan.brim * (layer == 0) + plan.layers[layer % 2]:
            if path.kind != kind:
                kind = path.kind
                yield f";TYPE:{kind.upper()}"
            speed = printer.perimeter_speed if kind == "perimeter" else printer.infill_speed
            points = path.points + shift
            retracts = printer.retraction_mm > 0 and abs(points[0] - here) > _RETRACT_FROM_MM
            yield from [f"G1 E-{printer.retraction_mm:g} F{_RETRACT_FEED}"] * int(retracts)
            yield f"G0 X{points[0].real:.3f} Y{points[0].imag:.3f} F{60 * printer.travel_speed:g}"
            yield from [f"G1 E{printer.retraction_mm:g} F{_RETRACT_FEED}"] * int(retracts)
            yield f"G1 F{60 * (speed if layer else printer.first_layer_speed):g}"
            for point, fed in zip(points[1:], np.abs(np.diff(points)) * path.widths * height / filament, strict=True):
                yield f"G1 X{point.real:.3f} Y{point.imag:.3f} E{fed:.5f}"
            here = points[-1]
    yield filled(_END if printer.end_code is None else printer.end_code)


def write_gcode(path: str | PathLike[str], plan: "Deposition") -> None:
    """Write every layer. In the printer's start and end code, {bed} and {nozzle} stand for the temperatures.

    Parameters
    ----------
    path
        The file to write.
    plan
        From `fracdic.simulate.plan_deposition`.
    """
    with whole_or_absent(Path(path)) as partial, partial.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(f"{line}\n" for line in _lines(plan))
