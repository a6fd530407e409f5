"""What other packages of fracdic use of this one, beyond its public names. Users should not rely on it."""

from fracdic.report._animation import write_animation
from fracdic.report._assessments import (
    BAND,
    CRITERIA,
    NotchEffect,
    crack_figure,
    diagram_figure,
    loads_figure,
    notch_effect_figure,
    predictions_figure,
    stress_distance_figure,
)
from fracdic.report._batch import batch_html, groups_figure, write_batch_report
from fracdic.report._figures import FIGURES
from fracdic.report._helper import helper
from fracdic.report._page import summary_html, write_report
from fracdic.report._paths import paths_figure
from fracdic.report._preview import click_pairs, has_screen, preview
from fracdic.report._probes import probe
from fracdic.report._style import as_png, as_vector

__all__ = [
    "BAND",
    "CRITERIA",
    "FIGURES",
    "NotchEffect",
    "as_png",
    "as_vector",
    "batch_html",
    "click_pairs",
    "crack_figure",
    "diagram_figure",
    "groups_figure",
    "has_screen",
    "helper",
    "loads_figure",
    "notch_effect_figure",
    "paths_figure",
    "predictions_figure",
    "preview",
    "probe",
    "stress_distance_figure",
    "summary_html",
    "write_animation",
    "write_batch_report",
    "write_report",
]
