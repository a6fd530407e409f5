"""The onset in the compliance that the images alone give: the notch's opening over √J.

While the notch stands, J rises as the square of the opening if the material is elastic. However large a plastic or
cohesive zone gets, J still rises in proportion to it. A growing crack opens with hardly any rise of J.
So the slope of log(opening / √J) against log(opening) is 0 to 0.5 before the onset, and nearer to 1 after it.
"""

import numpy as np

from fracdic._types import Array
from fracdic.fracture.onset._evidence import Behaviour, NoisePrior, SlopePrior, detection_from, likelihood_of
from fracdic.fracture.onset._onset import Detection
from fracdic.fracture.onset._signal import Signal
from fracdic.fracture.tracking._track import Track

_BEHAVIOUR = Behaviour(
    standing=(
        SlopePrior(0.0, 0.02),  # elastic
        SlopePrior(0.2, 0.13, power=1),  # a zone grows at the tip
        SlopePrior(0.2, 0.2, memory=0.5),  # the ligament yields through
    ),
    growing=(
        SlopePrior(0.85, 0.28, memory=0.4, uneven=0.05),
        SlopePrior(0.4, 0.12, memory=0.4, uneven=0.02, chance=0.2),  # against a rising resistance, or below the surface
    ),
    noises=(NoisePrior(0.3, 0.1, 0.003), NoisePrior(1.2, 0.4, 0.01), NoisePrior(2.5, 1.0, 0.06, chance=0.3)),
    settling=0.15,
)
_LEAST_STD = 0.002
_NOISIEST = 0.15  # a frame with a larger standard deviation tells nothing
_FEWEST_FRAMES = 2


def _softening(track: Track) -> tuple[Array, Array]:
    """log(opening / √J) in each frame, and its standard deviation; NaN where either is not clear."""
    energy = track.energy
    is_clear = track.loaded & energy.is_sound
    j = np.where(is_clear, energy.j, np.nan)
    opening = np.where(is_clear, track.notch_opening, np.nan)
    std = np.hypot(np.hypot(energy.noise / j / 2, track.noise / opening / 2), _LEAST_STD)
    return np.where(std < _NOISIEST, np.log(opening / np.sqrt(j)), np.nan), std


def by_energy(track: Track) -> Detection:
    signal = Signal.of(track.load, *_softening(track), track.loading)
    if len(signal) < _FEWEST_FRAMES:
        return Detection("energy", None, f"Too few frames have J on a wide contour{track.energy.because}.")
    likelihood = likelihood_of(signal, _BEHAVIOUR, len(track.load))
    reasons = "The notch starts to open with little rise of J.", "J keeps up with the notch's opening."
    return detection_from("energy", likelihood, int(signal.frame[-1]), reasons)
