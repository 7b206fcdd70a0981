"""A song's melody as the engine reads it. Apart from the state, so that making one needs no compiler."""

import numpy as np

from livesing.engine.records import Int32, Record

# In place of the syllable that a note-on starts.
NO_SYLLABLE, CARRY = -1, -2


class SequenceEvent(Record):
    """One MIDI message. Its channel only keeps overlapping notes apart."""

    time_s: float
    beat: float
    message: Int32
    syllable: Int32


NO_SEQUENCE = np.zeros(0, SequenceEvent.dtype)
