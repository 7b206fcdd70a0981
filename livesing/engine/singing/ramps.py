"""Settings as the audio thread holds them: each moves to a new value along a short ramp."""

from livesing.engine.native import kernel
from livesing.engine.records import Record
from livesing.engine.singing.maths import clamp, lerp

RAMP_S = 0.02


class Ramp(Record):
    target: float
    previous: float
    settled_frame: float
    low: float
    high: float
    is_switch: bool


@kernel
def smoothed(ramp: Ramp, frame: float, rate_hz: float) -> float:
    """A function of the frame alone, so that block size can't change the sound."""
    if frame >= ramp.settled_frame:
        return ramp.target
    return lerp(ramp.target, ramp.previous, min((ramp.settled_frame - frame) / (RAMP_S * rate_hz), 1.0))


@kernel
def move(ramp: Ramp, value: float, frame: float, rate_hz: float) -> None:
    value = clamp(value, ramp.low, ramp.high)
    ramp.previous = smoothed(ramp, frame, rate_hz)
    ramp.target = round(value) if ramp.is_switch else value
    # Settings made before the first sample have nothing to be smoothed against.
    ramp.settled_frame = frame + RAMP_S * rate_hz if frame > 0 else 0.0
