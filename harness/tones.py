"""The shapes of Thai tones in sound."""

import numpy as np

from harness.measure import Sound, pitch_track
from livesing.lyrics.model import TONES
from livesing.lyrics.reader import read_lyrics
from livesing.render.render import speech_blocks
from livesing.voices.library import open_voice
from livesing.voices.prepare import prepare

POINTS = 10
# Each row is one syllable in the order of TONES.
WORDS = ("คา ข่า ข้า ค้า ขา", "ปู ปู่ ปู้ ปู๊ ปู๋", "ที ถี่ ที่ ที้ ถี", "ซอ ส่อ ส้อ ซ้อ สอ", "เตน เต่น เต้น เต๊น เต๋น")


def shape(sound: Sound, rate_hz: int) -> Sound:
    """The pitch as a key at even steps through the voiced part, with octave slips taken out."""
    times_s, keys = pitch_track(sound, rate_hz, floor_hz=80)
    voiced = np.abs(keys - np.nanmedian(keys)) < 8
    return np.interp(np.linspace(times_s[voiced][0], times_s[voiced][-1], POINTS), times_s[voiced], keys[voiced])


def spoken_shapes(voice: str | None = None) -> Sound:
    """By word and tone, in semitones from the mid tone."""

    def say(word: str) -> Sound:
        packed = prepare(read_lyrics(word), open_voice(voice)).packed
        return shape(np.concatenate(list(speech_blocks(packed, {})), axis=1)[0], 48_000)

    shapes = np.array([[say(word) for word in row.split()] for row in WORDS])
    return shapes - shapes[:, 0].mean()


def share_matched(shapes: Sound, templates: Sound) -> float:
    """Of shapes whose nearest template is their own tone's."""
    nearest = np.square(shapes[:, :, None] - templates).sum(axis=-1).argmin(axis=-1)
    return float(np.mean(nearest == np.arange(len(TONES))))
