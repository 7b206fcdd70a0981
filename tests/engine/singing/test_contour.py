"""The pitch style that keeps a recording's own contour."""

import numpy as np
import pytest

from harness.measure import between, median_key
from livesing.engine.packed import PackedSyllable
from livesing.engine.settings import PLAIN
from livesing.render.render import Rendering, render_array
from livesing.songs.model import Melody, Note
from livesing.voices.pack import pack
from livesing.voices.unit import Choice, Clip, Segment, Unit


def scooped_song():
    """Spoken at 120 Hz for most of its length, then two semitones higher where it is held."""
    pulses = 1000 + np.cumsum([400.0] * 40 + [400 / 2 ** (2 / 12)] * 16)
    since = np.arange(24_000) - pulses[(pulses.searchsorted(np.arange(24_000)) - 1).clip(0)]
    clip = Clip((0.3 * np.exp(-np.abs(since) / 100) * np.sin(since / 10)).astype(np.float32), pulses)
    body = Segment(clip, pulses[1], pulses[44], "transition", True), Segment(clip, *pulses[[46, 52]], "vowel", True)
    return pack(np.zeros(2, PackedSyllable.dtype), [Choice((Unit(120, (), body, ()),))] * 2)


@pytest.mark.parametrize(("style", "scoop_semitones"), [(0, 0), (1, -2)])
def test_the_contour_is_kept_and_the_held_part_is_on_the_key(style, scoop_semitones):
    how = Rendering(PLAIN | {"pitch_style": style})
    sound = render_array(scooped_song(), Melody((Note(0.2, 1.5, 55),)), how)[0]
    assert median_key(between(sound, 0.3, 0.5)) == pytest.approx(55 + scoop_semitones, abs=0.05)
    assert median_key(between(sound, 0.9, 1.5)) == pytest.approx(55, abs=0.05)
