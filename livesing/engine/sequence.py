"""A song's melody as the engine reads it. Apart from the state, so that making one needs no compiler."""

import numpy as np

from livesing.engine.packed import record

# One MIDI message. Its channel only keeps overlapping notes apart.
SEQUENCE_EVENT = record(time_s="f8", beat="f8", message="i4", syllable="i4")
# In place of the syllable that a note-on starts.
NO_SYLLABLE, CARRY = -1, -2
NO_SEQUENCE = np.zeros(0, SEQUENCE_EVENT)
