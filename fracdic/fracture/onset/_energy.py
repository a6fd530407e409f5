"""The onset in the compliance that the images alone give: the notch's opening over √J.

While the notch stands, J rises as the square of the opening if the material is elastic. However large a plastic or
cohesive zone gets, J still rises in proportion to it. A growing crack opens with hardly any rise of J.
So the slope of log(opening / √J) against log(opening) is 0 to 0.5 before the onset, and nearer to 1 after it.
"""

import numpy as np

from fracdic._types import Array
from fracdic.fracture.onset._change_point import Signal
from fracdic.fracture.onset._detection import Detection
from fracdic.fracture.onset._evidence import Behaviour, Noise, Way, detection_from, likelihood_of
from fracdic.fracture.tracking._separation import Separation

_BEHAVIOUR = Behaviour(
    standing=(
        Way(0.0, 0.02),  # elastic
        Way(0.2, 0.13, power=1),  # a zone grows at the tip
        Way(0.2, 0.2, memory=0.5),  # the ligament yields through
    ),
    growing=(
        Way(0.85, 0.28, memory=0.4, uneven=0.05),
        Way(0.4, 0.12, memory=0.4, uneven=0.02, chance=0.2),  # against a rising resistance, or below the surface
    ),
    noises=(Noise(0.3, 0.1, 0.003), Noise(1.2, 0.4, 0.01), Noise(2.5, 1.0, 0.06, chance=0.3)),
    settling=0.15,
)
_LEAST_STD = 0.002
_NOISIEST = 0.15  # a frame with a larger standard deviation tells nothing
_FEWEST_FRAMES = 2


def softening(separation: Separation) -> tuple[Array, Array]:
    """log(opening / √J) in each frame, and its standard deviation; NaN where either is not clear."""
    energy = separation.energy
    is_clear = separation.loaded & energy.is_sound
    j = np.where(is_clear, energy.j, np.nan)
    opening = np.where(is_clear, separation.notch_opening, np.nan)
    std = np.hypot(np.hypot(energy.noise / j / 2, separation.noise / opening / 2), _LEAST_STD)
    return np.where(std < _NOISIEST, np.log(opening / np.sqrt(j)), np.nan), std


def by_energy(separation: Separation) -> Detection:
    signal = Signal.of(separation.load, *softening(separation), separation.loading)
    if len(signal) < _FEWEST_FRAMES:
        return Detection("energy", None, f"Too few frames have J on a wide contour{separation.energy.because}.")
    likelihood = likelihood_of(signal, _BEHAVIOUR, len(separation.load))
    reasons = "The notch starts to open with little rise of J.", "J keeps up with the notch's opening."
    return detection_from("energy", likelihood, int(signal.frame[-1]), reasons)
