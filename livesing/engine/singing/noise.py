"""Repeatable randomness: the same events always give the same sound."""

import numpy as np

from livesing.engine.native import kernel
from livesing.engine.singing.maths import ease, lerp
from livesing.engine.singing.singer import Singer

# SplitMix64's multipliers.
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_MIX = np.uint64(0xBF58476D1CE4E5B9)


@kernel
def hashed(seed: np.uint64, index: int) -> float:
    """Evenly spread over -1 to 1."""
    bits = (seed + np.uint64(index)) * _GOLDEN
    bits = (bits ^ (bits >> np.uint64(31))) * _MIX
    return np.int64(bits ^ (bits >> np.uint64(29))) * 2.0**-63


@kernel
def draw(singer: Singer) -> float:
    singer.noise += np.uint64(1)
    return hashed(singer.noise, 0)


@kernel
def wander(seed: np.uint64, time: float) -> float:
    """A smooth curve through a new random value at each whole `time`."""
    whole = np.floor(time)
    return lerp(hashed(seed, int(whole)), hashed(seed, int(whole) + 1), ease(time - whole))
