"""What a run would use, found in seconds."""

from collections.abc import Iterator

import numpy as np

from fracdic._errors import Caution
from fracdic._message import Message
from fracdic.dic.internal import as_grey, warm_up
from fracdic.fracture.internal import early_slips, why_unmatched
from fracdic.mechanics import kind_of, stated_sizes
from fracdic.workflow._progress import Progress
from fracdic.workflow.setup._quality import picture_quality
from fracdic.workflow.specimen._audit import audit, audited
from fracdic.workflow.specimen._inputs import Inputs, Photographs
from fracdic.workflow.specimen._outline import outline_for
from fracdic.workflow.specimen._run import COMPILING


def _why_unaligned(inputs: Inputs) -> Message | None:
    if inputs.record is None or not inputs.numbers:
        return None
    return why_unmatched(inputs.record, inputs.clock, len(inputs.numbers))


def _load_lines(inputs: Inputs) -> Iterator[tuple[str, str]]:
    record, load = inputs.record, inputs.description.load
    if record is None or load is None:
        yield "Load", "none, so nothing independent will check K"
        return
    span = "" if record.time_s is None else f" over {np.ptp(record.time_s):.4g} s"
    yield "Load", f"{load.file}: {len(record.force_n)} rows{span}, up to {record.force_n.max():.4g} N; {record.source}"
    yield "Load's zero", f"{record.zero_n:.4g} N, {record.zero_source}"
    if inputs.numbers:
        how = "by time; the offset " + (
            "will be estimated" if load.time_offset_s is None else f"is {load.time_offset_s:g} s"
        )
        if _why_unaligned(inputs):
            how = "not possible"
        elif inputs.record_rows is not None or record.time_s is None or inputs.times_s is None:
            how = "one row for each frame"
        yield "Alignment", how


def _description_lines(inputs: Inputs) -> Iterator[tuple[str, str]]:
    specimen, names = inputs.description.specimen, inputs.names
    sizes = ", ".join(f"{letter} = {size:g}" for letter, size in stated_sizes(specimen.model_dump()).items())
    yield "Specimen", f"{inputs.test.name}, {specimen.kind}" + f", {sizes} mm" * bool(sizes)
    if inputs.description.material:
        solid = inputs.description.material.build()
        modulus = f"= {solid.youngs_modulus_mpa:g} MPa" if inputs.description.material.modulus_mpa else "from the load"
        yield "Material", f"E {modulus}, ν = {solid.poisson_ratio:g}, plane {solid.plane}"
    if inputs.imported:
        yield "Fields", inputs.imported.source
    if names:
        lasting = "" if inputs.times_s is None else f", over {np.ptp(inputs.times_s):.4g} s"
        yield "Frames", f"{len(names)}, from {names[0]} (the reference) to {names[-1]}{lasting}"


def _image_lines(inputs: Inputs, photographs: Photographs) -> tuple[dict[str, str], list[Caution]]:
    settings, scale, (height, width) = inputs.description.correlation, inputs.mm_per_pixel, photographs.frames.shape
    points = int(photographs.mask[:: settings.step, :: settings.step].sum())
    subsets = f"{settings.subset_shape} subsets of {settings.subset_size} px"
    lines = {
        "Images": f"{width} × {height} px" + (f" at {scale:g} mm per pixel" if scale else ""),
        "Correlation": f"{points:,} points, {subsets}, step {settings.step}",
    }
    (second,) = map(as_grey, photographs.frames.read([1]))
    quality, faults = picture_quality(inputs, photographs.reference, second, judged=photographs.reference)
    return lines | quality, faults


def _slips(inputs: Inputs, crack_mm: float) -> Iterator[Caution]:
    given = inputs.description
    if inputs.record and given.load:
        is_timed = inputs.record_rows is None and given.load.time_offset_s is None
        material = given.material.build() if given.material and given.material.modulus_mpa else None
        yield from early_slips(
            inputs.record, inputs.times_s if is_timed else None, given.specimen.standard(), crack_mm, material
        )


def check(inputs: Inputs, progress: Progress) -> tuple[list[tuple[str, str]], list[Caution]]:
    """Labelled lines to show, and what to mend."""
    if inputs.photographs:
        warm_up(lambda: progress(COMPILING, 0, 0))
    inputs = audited(inputs, audit(inputs, thorough=True))
    lines, cautions, specimen = dict(_description_lines(inputs)), list(inputs.cautions), inputs.description.specimen
    if inputs.notch:
        geometry, width = inputs.geometry(), specimen.cracked_width_mm
        length = abs(geometry.tip - geometry.mouth)
        if standard := specimen.standard():
            length = kind_of(standard).crack_length(length, geometry.width_mm)
            if objection := standard.objection(length):
                cautions.append(
                    Caution("formula_not_applicable", Message("The load will give no K: {why}.", why=objection))
                )
        lines["Notch"] = f"{length:.2f} mm as given" + (f", a/W = {length / width:.2f}" if width else "")
        cautions += [*geometry.cautions, *_slips(inputs, specimen.crack_length_mm or length)]
        if specimen.standard() is None:
            outline = outline_for(inputs)
            known = outline and f"{len(outline.holes_mm)} hole(s); the loads will be taken from the field"
            lines["Outline"] = known or "not known, so only a ring about the tip will be fitted"
    if why := _why_unaligned(inputs):
        template = "The load cannot be matched to the frames, so K will rest on the stated modulus alone: {why}"
        cautions.append(Caution("load_not_aligned", Message(template, why=why)))
    if inputs.photographs:
        more, faults = _image_lines(inputs, inputs.photographs)
        lines, cautions = lines | more, cautions + faults
    cautions = [Caution(caution.code, inputs.description.in_its_keys(caution.message)) for caution in cautions]
    return [*lines.items(), *_load_lines(inputs)], cautions
