"""Thai tones from the structural F0 model of Ni and Hirose, as Chomphan applies it."""

import numpy as np
from numpy.typing import NDArray

_BOTTOM_HZ, _TOP_HZ, _DAMPING = 80.0, 420.0, 0.156
_MID_RATIO = 1.45
# A critically damped step is 95% done after this many time constants.
_SETTLING = 4.8
POINTS = 33

# The ratio λ at the start, then each rise or fall: its start, its length (shares of the syllable) and Δλ.
_MOVEMENTS: dict[str | None, tuple[float, tuple[tuple[float, float, float], ...]]] = {
    None: (_MID_RATIO, ()),
    "mid": (1.435, ((0.6, 0.8, 0.085),)),
    "low": (1.44, ((0.0, 1.1, 0.19),)),
    "falling": (1.38, ((0.0, 0.5, -0.04), (0.65, 0.6, 0.25))),
    "high": (1.42, ((0.0, 0.3, 0.012), (0.5, 0.6, -0.07))),
    "rising": (1.47, ((0.0, 0.55, 0.115), (0.6, 0.7, -0.22))),
}
TONE_ROWS = {tone: row for row, tone in enumerate(_MOVEMENTS)}


def model_hz(ratio: NDArray[np.float64] | float) -> NDArray[np.float64]:
    """Pitch for a frequency ratio λ from 1 (the top of the voice) to 2 (the bottom)."""

    def response(value: NDArray[np.float64] | float) -> NDArray[np.float64]:
        scaled = (1 - 2 * _DAMPING**2) * np.asarray(value)
        return 1 / np.sqrt((1 - scaled) ** 2 + 4 * _DAMPING**2 * scaled)

    height = (response(ratio) - response(2.0)) / (response(1.0) - response(2.0))
    return _BOTTOM_HZ * (_TOP_HZ / _BOTTOM_HZ) ** height


def _contour_semitones(start_ratio: float, movements: tuple[tuple[float, float, float], ...]) -> NDArray[np.float64]:
    share = np.linspace(0, 1, POINTS)
    ratio = np.full(POINTS, start_ratio)
    for start, length, change in movements:
        elapsed = _SETTLING * np.maximum(share - start, 0) / length
        ratio += change * (1 - (1 + elapsed) * np.exp(-elapsed))
    return 12 * np.log2(model_hz(ratio) / model_hz(_MID_RATIO))


# Semitones from the speaking pitch, evenly over a syllable, one row a tone.
CONTOURS = np.array([_contour_semitones(*shape) for shape in _MOVEMENTS.values()])
