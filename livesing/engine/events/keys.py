"""What a key does: take a syllable from the lyric and hand it to the choir."""

from livesing.engine import settings
from livesing.engine.events import cursor as cursors
from livesing.engine.events.codes import ReportKind
from livesing.engine.events.messages import DATA_MAX
from livesing.engine.events.ring import NEVER
from livesing.engine.events.state import State, report, song_at
from livesing.engine.native import kernel
from livesing.engine.packed import KEYS
from livesing.engine.singing import choir as choirs
from livesing.engine.singing.singer import NOBODY, frames_of_ms
from livesing.engine.singing.tables import syllable_at, syllable_count

SPEECH_AHEAD_S = 0.2
SPEECH_VELOCITY = 0.75


@kernel
def key_down(state: State, key: int, velocity: int) -> None:
    """`key` is channel * 128 + key."""
    choir, cursor, stroke = state.choir, state.cursor, state.stroke
    if cursor.song_count == 0:
        return
    if state.speech.speaking:
        stop_speaking(state)
        choirs.silence(choir)
    stroke.key, stroke.note = key, key % KEYS + song_at(cursor, cursor.song).transpose
    stroke.velocity, stroke.spoken_frames = velocity / DATA_MAX, 0.0
    stroke.ahead_frames = frames_of_ms(choir, settings.LOOKAHEAD_MS)
    if choirs.joins_chord(choir):
        choirs.join_chord(choir, stroke)
    else:
        _start(state, choir.pedal_down and choirs.is_sustained(choir))


@kernel
def key_up(state: State, key: int) -> None:
    if not state.speech.speaking:
        choirs.release(state.choir, key, frames_of_ms(state.choir, settings.LOOKAHEAD_MS))


@kernel
def speak_line(state: State) -> None:
    """Say the rest of the line that the next key would sing."""
    cursor = state.cursor
    state.speech.remaining = cursors.line_end(cursor, cursor.next) - cursor.next
    state.speech.due_frame, state.speech.speaking = state.choir.frame, True


@kernel
def speak_next(state: State) -> None:
    """Called at `speech.due_frame`."""
    choir, cursor, speech, stroke = state.choir, state.cursor, state.speech, state.stroke
    stroke.ahead_frames = SPEECH_AHEAD_S * choir.rate_hz
    if speech.remaining <= 0:
        stop_speaking(state)
        choirs.release(choir, choirs.ANY_KEY, stroke.ahead_frames)
        return
    syllable = syllable_at(cursors.packed_of(cursor), cursor.next)
    stroke.key, stroke.note, stroke.velocity = choirs.NO_KEY, syllable.spoken_key, SPEECH_VELOCITY
    stroke.spoken_frames = syllable.spoken_s * choir.rate_hz
    speech.remaining -= 1
    speech.due_frame = choir.frame + int(stroke.spoken_frames) + 1
    _start(state, speech.remaining < 0)


@kernel
def stop_speaking(state: State) -> None:
    state.speech.speaking, state.speech.due_frame = False, NEVER


@kernel
def _start(state: State, melisma: bool) -> None:
    choir, cursor, stroke = state.choir, state.cursor, state.stroke
    lead_index = choirs.lead_singer(choir)
    if melisma and lead_index != NOBODY:
        lead = choir.singers[lead_index]
        stroke.packed, stroke.generation = lead.packed, lead.generation
        stroke.syllable, stroke.carries = lead.syllable, True
    else:
        stroke.packed, stroke.generation = cursors.packed_of(cursor), cursor.generation
        hum = syllable_count(stroke.packed)
        stroke.syllable = hum if cursor.humming or hum == 0 else cursor.next
        if stroke.syllable == hum and hum > 0 and not cursor.humming:
            return  # the song has stopped
        stroke.carries = syllable_at(stroke.packed, stroke.syllable).carries
        report(state, ReportKind.SYLLABLE.value, cursor.song, stroke.syllable)
        if stroke.syllable != hum:
            cursors.step(state)
    choirs.start_chord(choir, stroke)
