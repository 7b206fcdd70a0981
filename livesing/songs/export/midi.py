"""MIDI type 1, with a UTF-8 lyric event on each syllable's note."""

import io
from collections.abc import Sequence

import mido

from livesing.songs.export.words import clean, shown_words, with_readings
from livesing.songs.fitting.fit import fit
from livesing.songs.fitting.timed_lyrics import INTERLUDE_REST_S
from livesing.songs.formats.midi.karaoke import READINGS_PREFIX
from livesing.songs.formats.midi.reader import read_midi
from livesing.songs.model import Melody, Song
from livesing.songs.options import SongOptions
from livesing.songs.score import HOLD
from livesing.songs.tempo_map import TempoMap

TICKS_PER_BEAT = 960

# The order of events on one tick.
_RELEASE, _CONTROL, _WORD, _STRIKE, _INSTANT_RELEASE = range(5)
_PRIVATE_BYTES = 60_000  # other readers refuse very long events
_Timed = tuple[float, int, mido.Message | mido.MetaMessage]


def midi_bytes(song: Song) -> bytes:
    fitted = fit(song)
    melody = fitted.song.melody
    assert melody
    words: list[_Timed] = []
    last_end_s = 0.0
    for shown, (_, group) in zip(shown_words(fitted.song.lyrics), fitted.pairs, strict=True):
        # A note with no lyric is read as a melisma, unless a long rest comes before it.
        text = shown.text or HOLD * (group.start_s - last_end_s > INTERLUDE_REST_S - 0.1)
        if shown.section:
            words.append((group.start_s, _WORD, mido.MetaMessage("marker", text=_utf8(f"[{clean(shown.section)}]"))))
        if text:
            text += " " * shown.has_space_after + "\r" * shown.ends_line
            words.append((group.start_s, _WORD, mido.MetaMessage("lyrics", text=_utf8(text))))
        last_end_s = group.end_s

    def write(readings: str) -> bytes:
        pieces = (readings[at : at + _PRIVATE_BYTES].encode() for at in range(0, len(readings), _PRIVATE_BYTES))
        private = [mido.MetaMessage("sequencer_specific", data=READINGS_PREFIX + piece) for piece in pieces]
        return _written(melody, song.title, [*((0.0, _RELEASE, message) for message in private), *words])

    return with_readings(fitted.song, write, lambda data: read_midi(data, song.title, SongOptions(encoding="utf-8")))


def melody_midi_bytes(melody: Melody, title: str = "") -> bytes:
    """The notes and controllers alone, as they are."""
    return _written(melody, title, [])


def _utf8(text: str) -> str:
    """mido writes text as Latin-1, which passes any bytes through."""
    return text.encode().decode("latin-1")


def _written(melody: Melody, title: str, words: Sequence[_Timed]) -> bytes:
    # Ticks must be counted at the tempos that the file can hold, which are whole microseconds.
    wanted = TempoMap.of(melody.tempos)
    beats_us = {
        round(wanted.beat(tempo.time_s) * TICKS_PER_BEAT): min(max(round(60e6 / tempo.bpm), 1), 0xFFFFFF)
        for tempo in wanted.tempos
    }
    tempo_map = TempoMap((tick / TICKS_PER_BEAT, 60e6 / beat_us) for tick, beat_us in beats_us.items())

    def ticks(time_s: float) -> int:
        return max(round(tempo_map.beat(time_s) * TICKS_PER_BEAT), 0)

    meter = mido.MetaMessage("time_signature", numerator=melody.meter[0], denominator=melody.meter[1])
    conductor = [(tick, _CONTROL, mido.MetaMessage("set_tempo", tempo=beat_us)) for tick, beat_us in beats_us.items()]
    voice = [(ticks(time_s), order, message) for time_s, order, message in words]
    voice += [(ticks(c.time_s), _CONTROL, mido.Message.from_bytes(c.message)) for c in melody.controls]
    for note in melody.notes:
        start, end = ticks(note.start_s), ticks(note.start_s + note.duration_s)
        voice.append((start, _STRIKE, mido.Message("note_on", note=note.key, velocity=max(note.velocity, 1))))
        voice.append((end, _RELEASE if end > start else _INSTANT_RELEASE, mido.Message("note_off", note=note.key)))

    file = mido.MidiFile(type=1, ticks_per_beat=TICKS_PER_BEAT)
    for name, events in ((clean(title), [(0, _RELEASE, meter), *conductor]), ("Voice", voice)):
        track, now = file.add_track(_utf8(name)), 0
        for tick, _, message in sorted(events, key=lambda event: event[:2]):
            message.time, now = tick - now, tick
            track.append(message)
    buffer = io.BytesIO()
    file.save(file=buffer)
    return buffer.getvalue()
