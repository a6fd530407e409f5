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
from fracdic.report._page import details_html, headline_html, summary_html, write_report
from fracdic.report._paths import paths_figure
from fracdic.report._player import carried, frame_scene, outlines, photograph, usual_limits
from fracdic.report._preview import click_pairs, has_screen, preview
from fracdic.report._probes import probe
from fracdic.report._quantities import choices, measured_label
from fracdic.report._slides import colours
from fracdic.report._style import as_png, as_vector
from fracdic.report._verdict import agreement, verdict

__all__ = [
    "BAND",
    "CRITERIA",
    "FIGURES",
    "NotchEffect",
    "agreement",
    "as_png",
    "as_vector",
    "batch_html",
    "carried",
    "choices",
    "click_pairs",
    "colours",
    "crack_figure",
    "details_html",
    "diagram_figure",
    "frame_scene",
    "groups_figure",
    "has_screen",
    "headline_html",
    "loads_figure",
    "measured_label",
    "notch_effect_figure",
    "outlines",
    "paths_figure",
    "photograph",
    "predictions_figure",
    "preview",
    "probe",
    "stress_distance_figure",
    "summary_html",
    "usual_limits",
    "verdict",
    "write_animation",
    "write_batch_report",
    "write_report",
]
