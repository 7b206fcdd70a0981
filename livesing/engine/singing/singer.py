"""The records of the choir: a singer is one syllable on one key, from its onset to the end of its tail."""

from livesing.engine.native import Record, kernel
from livesing.engine.packed import UNIT, record
from livesing.engine.settings import SETTINGS
from livesing.engine.singing.ramps import CONTROL, smoothed

CHORD_LIMIT = 16
# A full chord, the tails of the one before, and those waiting their turn in the look-ahead.
POOL = 96
NOBODY = -1
UNPLANNED = 1e18
# Room for two periods of the lowest note at the highest rate.
BUS_FRAMES = 1 << 15
GRAIN_FRAMES = 1 << 14
LOWEST_HZ = 25.0
HIGHEST_RATE_HZ = 192_000

SINGER = record(
    active="?",
    packed="i8",
    generation="i8",  # of the setlist that the packed song came from
    syllable="i8",
    unit=UNIT,
    tone="i8",
    chord="i8",  # singers that share a syllable share this number
    key="i8",  # channel * 128 + key, as pressed
    held="?",
    note="f8",
    loudness="f8",
    pan="f8",
    detune="f8",
    carries="?",  # starts in the held vowel
    spoken_frames="f8",  # 0 when sung
    # The plan, in frames.
    start_frame="f8",
    vowel_frame="f8",
    release_frame="f8",
    end_frame="f8",
    onset_ease="f8",  # 0 is tight and 1 natural
    tail_ease="f8",
    tail_progress="f8",
    linked="?",  # the tail leads into the next syllable
    fades="?",  # ends with no tail
    successor="i8",  # takes over the pulse train
    lean_until_frame="f8",
    # The pulse train.
    due_frame="f8",  # when the next grain must be made
    centre_frame="f8",
    hop_frames="f8",
    gain="f8",
    lean="f8",  # 0 is the plain vowel
    hold_share="f8",
    hold_goal="f8",
    glide_from="f8",  # 0 for none
    pitch="f8",
    contour="f8",
    vibrato_turns="f8",
    seed="u8",
    noise="u8",
)
# What one grain takes from the samples; lengths are in output frames.
GRAIN = record(position="f8", step="f8", left="f8", right="f8", flat="f8", level="f8", linear="?")
FILTER = record(low="f8", band="f8")
CHOIR = record(
    # First, so that each starts on a cache line.
    shaped=("f4", GRAIN_FRAMES),
    window=("f4", GRAIN_FRAMES),
    neighbours=("i8", GRAIN_FRAMES),  # four samples in each, for resampling
    mid=("f4", BUS_FRAMES),
    side=("f4", BUS_FRAMES),
    frame="i8",
    rate_hz="f8",
    first_audible_frame="f8",
    controls=(CONTROL, len(SETTINGS)),
    singers=(SINGER, POOL),
    order=("i8", POOL),  # active singers, oldest first
    active_count="i8",
    started_count="i8",
    chord="i8",
    chord_frame="f8",  # when its first key went down
    chord_size="i8",
    pedal_down="?",
    grain=GRAIN,
    side_end_frame="i8",  # the side bus is silent from here on
    mid_filter=FILTER,
    side_filter=FILTER,
    limiter_cut="f8",
    peak="f8",
)


@kernel
def setting(choir: Record, index: int, frame: float) -> float:
    return smoothed(choir.controls[index], frame, choir.rate_hz)


@kernel
def frames_of_ms(choir: Record, index: int) -> float:
    return choir.controls[index].target * 0.001 * choir.rate_hz
