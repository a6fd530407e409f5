"""What the user can choose about the analysis."""

from dataclasses import dataclass
from typing import Literal

from fracdic._errors import check_ranges
from fracdic._message import Message


@dataclass(frozen=True, kw_only=True)
class FitSettings:
    """Settings of the Williams fit. Those left as None are chosen from the field.

    Attributes
    ----------
    protocol
        "full" fits both components, both modes, T and rigid motion. "thesis" is Lenti's published protocol: the
        opening alone, five mode I terms, its mean removed, then uniform samples within ±50 % of each coefficient.
    free_tip
        False keeps the tip where it was given.
    samples, seed
        Of the Monte Carlo refinement.
    """

    terms: int | None = None
    inner_radius_mm: float | None = None
    outer_radius_mm: float | None = None
    protocol: Literal["full", "thesis"] = "full"
    free_tip: bool = True
    samples: int = 100_000
    seed: int = 0

    def __post_init__(self) -> None:
        inner, outer = self.inner_radius_mm, self.outer_radius_mm
        check_ranges(
            self,
            "fit",
            terms=(self.terms is None or 2 <= self.terms <= 20, "from 2 to 20"),
            inner_radius_mm=(inner is None or inner >= 0, "0 or more"),
            outer_radius_mm=(
                outer is None or outer > (inner or 0),
                Message("positive and more than {fit.inner_radius_mm}"),
            ),
            protocol=(self.protocol in ("full", "thesis"), '"full" or "thesis"'),
            samples=(0 <= self.samples <= 10_000_000, "from 0 to 10,000,000"),
            seed=(self.seed >= 0, "0 or more"),
        )


@dataclass(frozen=True, kw_only=True)
class OnsetSettings:
    """Settings of the search for the onset.

    Attributes
    ----------
    frame
        The first frame in which the crack has grown, set by hand.
    znssd_threshold
        Makes the two correlation detectors fire at this level, as in the thesis (0.5). By default they fire when
        the ZNSSD leaves its trend with K.
    window
        Frames about the onset that the thesis's mean K takes.
    """

    frame: int | None = None
    znssd_threshold: float | None = None
    window: int = 10

    def __post_init__(self) -> None:
        check_ranges(
            self,
            "onset",
            frame=(self.frame is None or self.frame >= 2, "2 or more, so that a loaded frame comes before it"),
            znssd_threshold=(self.znssd_threshold is None or 0 < self.znssd_threshold < 2, "between 0 and 2"),
            window=(self.window >= 1, "at least 1"),
        )


@dataclass(frozen=True, kw_only=True)
class CorrectionSettings:
    """Which corrections may be applied. One that is switched off is still measured, and the interval covers it."""

    depth_motion: bool = True
    oblique_view: bool = True
    orthotropy: bool = True
    thickness: bool = True
    blunt_notch: bool = True
    yielding: bool = True
    preload: bool = True
