"""Singing over many keys, lines or seconds, and measuring each note."""

import numpy as np

from harness.measure import Sound, between, level_db, median_key, vibrato, vowel_delays_s
from harness.singing import LINES, read_lines, sing, tune
from livesing.engine.settings import PLAIN
from livesing.lyrics.reader import read_lyrics
from livesing.render.render import Rendering
from livesing.songs.model import Melody, Note

KEYS = range(38, 86)
NOTE_S = 0.8


def scale(syllable: str, voice: str | None, method: int = 0) -> tuple[Sound, Sound]:
    """The error in cents and the level in dB on each key."""
    melody = Melody(tuple(Note(0.5 + index, NOTE_S, key) for index, key in enumerate(KEYS)))
    sound = sing(syllable, melody, Rendering(PLAIN | {"method": method}), voice)
    middles = [between(sound, note.start_s + 0.25, note.start_s + 0.65) for note in melody.notes]
    cents = [100 * (median_key(middle) - key) for middle, key in zip(middles, KEYS, strict=True)]
    return np.array(cents), np.array([level_db(middle) for middle in middles])


def long_note(syllable: str, voice: str | None) -> tuple[float, float, float]:
    """Vibrato in Hz and cents, and the range in dB of the level of each quarter second, over 30 s."""
    held = between(sing(syllable, Melody((Note(0.5, 32, 57),)), Rendering(), voice), 2, 32)
    return *vibrato(held), float(np.ptp([level_db(part) for part in np.array_split(held, 120)]))


def delays_ms(how: Rendering, gap_s: float, lines: int | None = None, language: str = "th") -> Sound:
    # Whole consonants can take a quarter of a second.
    window_s = (0.0 if how.as_live else -0.04, 0.3 if how.settings.get("clarity", 0) > 0.7 else 0.11)
    delays = []
    for text, _ in read_lines([LINES / f"{language}.txt"])[:lines]:
        melody = tune(len(read_lyrics(text).syllables), text, gap_s=gap_s)
        starts_s = [note.start_s for note in melody.notes]
        delays.append(vowel_delays_s(sing(text, melody, how), starts_s, *window_s))
    return 1000 * np.concatenate(delays)
