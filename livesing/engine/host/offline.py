"""Running the engine faster than real time, on events that are all known."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from livesing.engine.host.engine import Engine

FILE_LOOKAHEAD_S = 0.4
CHUNK_FRAMES = 16_384


def perform(
    engine: Engine, messages: Sequence[tuple[float, bytes]], *, frames: int, ahead_s: float, block: int = CHUNK_FRAMES
) -> Iterator[NDArray[np.float32]]:
    """Yield `frames` of sound, in blocks, for MIDI messages in order of their time in seconds.

    The engine must be new. It looks `ahead_s` ahead, and that delay is cut from the start.
    """
    rate_hz = engine.rate_hz
    skipped = round(ahead_s * rate_hz)
    if skipped:
        engine.set("lookahead_ms", 1000 * skipped / rate_hz)
    engine.start_at(skipped)
    sent = done = 0
    while done < skipped + frames:
        count = min(block, (skipped if done < skipped else skipped + frames) - done)
        while sent < len(messages) and (frame := round(messages[sent][0] * rate_hz)) < done + count:
            if not engine.midi(messages[sent][1], frame):
                count = max(frame - done, 1)  # the ring is full: empty it first
                break
            sent += 1
        sound = engine.render(count)
        if done >= skipped:
            yield sound
        done += count
