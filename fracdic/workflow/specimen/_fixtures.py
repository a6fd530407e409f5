"""Grips and rollers in a region that fracdic has found by itself."""

from dataclasses import replace

import numpy as np

from fracdic.dic.internal import fixture_points
from fracdic.io.results import Store, StoredFields
from fracdic.io.settings import RegionSection
from fracdic.workflow.specimen._inputs import Inputs

_SHARE_OF_TEST = 0.3  # by then the parts have moved, and the crack has hardly grown


def mark_fixtures(inputs: Inputs, store: Store) -> None:
    """Mark the stored fields' points that lie on grips or rollers, unless the user has stated a region."""
    photographs, grid = inputs.photographs, store.grid
    if not (photographs and grid and inputs.notch and inputs.description.region == RegionSection()):
        return
    store.grid = replace(grid, fixtures=None)
    field = StoredFields(store)[max(round(_SHARE_OF_TEST * (len(store) - 1)), 1)]
    if field.flag:
        return
    mask = photographs.straightened(photographs.mask.astype(np.uint8)) > 0
    fixtures = fixture_points(photographs.straightened(photographs.reference), field, mask, inputs.notch[1])
    store.grid = replace(grid, fixtures=fixtures if fixtures.any() else None)
