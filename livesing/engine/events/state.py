"""The engine's whole memory, taken once, and the events that go in and come out."""

from enum import IntEnum

from livesing.engine.events.ring import RING, push
from livesing.engine.native import Record, kernel, view
from livesing.engine.packed import KEYS, record
from livesing.engine.settings import SETTINGS
from livesing.engine.singing.choir import STROKE
from livesing.engine.singing.singer import CHOIR

CHANNELS = 16


class EventKind(IntEnum):
    """What goes in, with the meaning of its fields."""

    MIDI = 0  # number: status, then two data bytes, low byte first
    SET = 1  # target: a setting; value
    ACT = 2  # target: an Action; number: its argument
    SETLIST = 3  # target: how many songs; number: their address
    DIRECT = 4  # as MIDI, but past the channel filter, key range and pads
    TRANSPORT = 5  # target: a sum of Motions; value: the position; number: its speed a second, in millionths


class Action(IntEnum):
    """What a pad, pedal or computer key can do."""

    PANIC = 1
    SUSTAIN = 2  # 1 down, 0 up
    HUM = 3  # 1 on, 0 off
    BACK = 4
    FORWARD = 5
    RESTART_LINE = 6
    PREVIOUS_LINE = 7
    NEXT_LINE = 8
    LOOP_LINE = 9  # toggles
    SPEAK_LINE = 10
    PREVIOUS_SONG = 11
    NEXT_SONG = 12
    GO_TO_SONG = 13  # from 0
    GO_TO_SYLLABLE = 14  # from 0
    PREVIOUS_SECTION = 15
    NEXT_SECTION = 16
    GO_TO_SECTION = 17  # from 0
    PLAY_MELODY = 18  # toggles
    RELEASE_ALL = 19  # of every key, pedal and wheel, as when a keyboard is pulled out


class ReportKind(IntEnum):
    """What comes out. `value` is the generation of the setlist."""

    SYLLABLE = 0  # target: song; number: the syllable just begun, or its count for a hum
    SONG = 1  # target: the new song
    MIDI = 2  # target: 1 if it was DIRECT; number: a channel message as it came in
    KEY = 3  # target: song; number: a note-on that got past the filters


class Ending(IntEnum):
    LOOP = 0
    STOP = 1
    NEXT = 2


class Follow(IntEnum):
    """How much a sequencer's transport does."""

    OFF = 0
    PLACE = 1
    MELODY = 2


class Motion(IntEnum):
    ROLLING = 1
    JUMPED = 2
    IN_BEATS = 4  # not seconds
    OWN = 8  # no sequencer is involved
    STEADY = 16  # it has only rolled on, which must not undo a panic or a change of song


class Learning(IntEnum):
    """What is only reported, and not acted on, while a control is being learnt."""

    NOTHING = 0
    CONTROLLERS = 1
    CONTROLLERS_AND_PADS = 2


# A binding is an Action, SETTING_BINDING plus a setting's index, minus a section's number from 1, or 0.
SETTING_BINDING = 1000

SONG = record(
    packed="i8",
    transpose="f8",
    ending="i8",
    was="i8",  # its index in the setlist before, or -1
    remap="i8",  # address of the new index of each old syllable, or 0
    remap_count="i8",
    sequence="i8",  # address
    sequence_length="i8",
    preset=("f8", len(SETTINGS)),  # NaN leaves a setting alone
)
CURSOR = record(
    songs="i8",  # address
    song_count="i8",
    generation="i8",  # counts setlists
    song="i8",
    next="i8",  # the syllable count once the song has stopped
    sounding="i8",  # -1 until a key has sung in this song
    loop_start="i8",  # -1 unless a line is looping
    humming="?",
)
SPEECH = record(due_frame="i8", remaining="i8", speaking="?")
KEYBOARD = record(
    channels="i8",  # a bit for each that is listened to
    lowest_key="i8",
    highest_key="i8",
    bank="i8",
    ignores_banks="?",
    learning="i8",
    lost_frame="i8",  # when a keyboard that sends active sensing has been quiet too long
    controllers=("i2", (CHANNELS, KEYS)),  # bindings
    pads=("i2", (CHANNELS, KEYS)),
    switched_on=("u1", (CHANNELS, KEYS)),
)
TRANSPORT = record(
    follow="i8",
    playing="?",  # the melody
    own="?",  # at its own tempo
    song="i8",  # whose melody
    next_event="i8",  # of the sequence
    due_frame="i8",
    in_beats="?",
    position="f8",
    frame="i8",  # at which the position held
    speed="f8",  # a frame
    limit="f8",  # no event past this position plays yet
    clocked="?",  # MIDI clock is moving it
    ticks="i8",  # the number of the next one
    tick_frame="i8",
    tick_frames="f8",
)
STATE = record(
    choir=CHOIR,
    commands=RING,  # from Python
    graph=RING,  # from the audio callback itself, for MIDI that arrives inside it
    delayed=RING,  # from the engine to itself, to keep controllers in step with the look-ahead
    reports=RING,  # to Python
    clock=("i8", 8),  # frames made so far, for other threads
    oldest_generation=("i8", 8),  # no singer reads a packed song from a setlist older than this
    newest_generation=("i8", 8),  # the cursor is in this setlist
    cursor=CURSOR,
    transport=TRANSPORT,
    keyboard=KEYBOARD,
    speech=SPEECH,
    stroke=STROKE,
)


@kernel
def song_at(cursor: Record, index: int) -> Record:
    return view(cursor.songs, cursor.song_count, SONG)[index]


@kernel
def report(state: Record, kind: int, target: int, number: int) -> None:
    """Dropped when nobody is reading; the sound never waits."""
    push(state.reports, state.choir.frame, kind, target, number, float(state.cursor.generation))
