"""What test.toml and its files state, as the analysis takes it."""

from collections.abc import Sequence
from dataclasses import replace

from fracdic.dic import Field
from fracdic.fracture import Slot
from fracdic.fracture.internal import Test
from fracdic.workflow.specimen._inputs import Inputs
from fracdic.workflow.specimen._outline import outline_for


def fracture_test(inputs: Inputs, fields: Sequence[Field]) -> Test:
    """`fields` are in mm."""
    given = inputs.description
    assert given.material and given.sequence and inputs.mm_per_pixel
    material = given.material.build()
    # Lengths and displacements both carry the scale, so K goes with its root.
    doubts = {
        "modulus": given.material.youngs_modulus_std_mpa / material.youngs_modulus_mpa,
        "scale": given.sequence.mm_per_pixel_std / inputs.mm_per_pixel / 2,
    }
    geometry = inputs.geometry().or_as_stated(given.specimen.cracked_width_mm, given.specimen.overhang)
    if (radius := given.specimen.notch_radius_mm) is not None:
        geometry = replace(geometry, slot=Slot(radius))
    return Test(
        fields,
        material,
        geometry,
        specimen=given.specimen.standard(),
        load=inputs.record,
        clock=inputs.clock,
        fit=given.fit,
        onset=given.onset,
        corrections=given.corrections,
        uncertainties=doubts,
        crack_length_mm=given.specimen.crack_length_mm,
        measure_modulus=given.material.modulus_mpa is None,
        outline=outline_for(inputs),
        mm_per_pixel=inputs.mm_per_pixel,
    )
