"""Settings as the audio thread holds them: each moves to a new value along a short ramp."""

from livesing.engine.native import Record, kernel
from livesing.engine.packed import record

RAMP_S = 0.02
CONTROL = record(target="f8", previous="f8", settled_frame="f8", low="f8", high="f8", is_switch="?")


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


@kernel
def smoothed(control: Record, frame: float, rate_hz: float) -> float:
    """A function of the frame alone, so that block size can't change the sound."""
    if frame >= control.settled_frame:
        return control.target
    return lerp(control.target, control.previous, min((control.settled_frame - frame) / (RAMP_S * rate_hz), 1.0))


@kernel
def move(control: Record, value: float, frame: float, rate_hz: float) -> None:
    value = clamp(value, control.low, control.high)
    control.previous = smoothed(control, frame, rate_hz)
    control.target = round(value) if control.is_switch else value
    # Settings made before the first sample have nothing to be smoothed against.
    control.settled_frame = frame + RAMP_S * rate_hz if frame > 0 else 0.0
