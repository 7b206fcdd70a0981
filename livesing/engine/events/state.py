"""The engine's whole memory, taken once."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from livesing.engine.events.messages import CHANNELS
from livesing.engine.events.ring import Ring, push
from livesing.engine.native import kernel, view
from livesing.engine.packed import KEYS
from livesing.engine.records import Address, Counter, Record
from livesing.engine.settings import SETTINGS
from livesing.engine.singing.singer import Choir, Stroke


class SongRow(Record):
    packed: Address
    transpose: float
    ending: int
    was: int  # its index in the setlist before, or -1
    remap: Address  # of the new index of each old syllable
    remap_count: int
    sequence: Address
    sequence_length: int
    preset: Annotated[NDArray[np.float64], len(SETTINGS)]  # NaN leaves a setting alone


class Cursor(Record):
    songs: Address
    song_count: int
    generation: int  # counts setlists
    song: int
    next: int  # the syllable count once the song has stopped
    sounding: int  # -1 until a key has sung in this song
    loop_start: int  # -1 unless a line is looping
    humming: bool


class SpeakMode(Record):
    due_frame: int
    remaining: int
    speaking: bool


class Keyboard(Record):
    channels: int  # a bit for each that is listened to
    lowest_key: int
    highest_key: int
    bank: int
    ignores_banks: bool
    learning: int
    lost_frame: int  # when a keyboard that sends active sensing has been quiet too long
    controllers: Annotated[NDArray[np.int16], (CHANNELS, KEYS)]  # bindings
    pads: Annotated[NDArray[np.int16], (CHANNELS, KEYS)]
    switched_on: Annotated[NDArray[np.uint8], (CHANNELS, KEYS)]


class Transport(Record):
    follow: int
    playing: bool  # the melody
    own: bool  # at its own tempo
    song: int  # whose melody
    next_event: int  # of the sequence
    due_frame: int
    in_beats: bool
    position: float
    frame: int  # at which the position held
    speed: float  # a frame
    limit: float  # no event past this position plays yet
    clocked: bool  # MIDI clock is moving it
    ticks: int  # the number of the next one
    tick_frame: int
    tick_frames: float


class State(Record):
    choir: Choir
    commands: Ring  # from Python
    graph: Ring  # from the audio callback itself, for MIDI that arrives inside it
    delayed: Ring  # from the engine to itself, to keep controllers in step with the look-ahead
    reports: Ring  # to Python
    clock: Counter  # frames made so far, for other threads
    oldest_generation: Counter  # no singer reads a packed song from a setlist older than this
    newest_generation: Counter  # the cursor is in this setlist
    cursor: Cursor
    transport: Transport
    keyboard: Keyboard
    speech: SpeakMode
    stroke: Stroke


@kernel
def song_at(cursor: Cursor, index: int) -> SongRow:
    return view(cursor.songs, cursor.song_count, SongRow)[index]


@kernel
def report(state: State, kind: int, target: int, number: int) -> None:
    """Dropped when nobody is reading; the sound never waits."""
    push(state.reports, state.choir.frame, kind, target, number, float(state.cursor.generation))
