"""Units and curves that many kernels use."""

import math

from livesing.engine.native import kernel

MILLISECOND_S = 0.001
CENT_SEMITONES = 0.01
# For `math.exp`, which is quicker than a power.
LOG_SEMITONE = math.log(2.0) / 12.0
LOG_DB = math.log(10.0) / 20.0
# Divides in place of a length that may be 0.
TINY = 1e-6


@kernel
def amplitude(db: float) -> float:
    return math.exp(db * LOG_DB)


@kernel
def clamp(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def lerp(start: float, end: float, share: float) -> float:
    return start + (end - start) * share


@kernel
def ease(share: float) -> float:
    """0 to 1 with a level start and end."""
    share = clamp(share, 0.0, 1.0)
    return share * share * (3.0 - 2.0 * share)
