import numpy as np
import pytest

from harness.measure import between, median_key, pitch_track, vowel_delays_s
from harness.singing import sing, tune
from harness.sweeps import delays_ms
from livesing.engine.settings import PLAIN
from livesing.render.render import Rendering
from livesing.songs.model import Melody, Note

LINE = "สองตาขอบฟ้าที่ฉันปิด"


def delay_s(play, velocity=96):
    return vowel_delays_s(play.note(0.1, 0.6, 57, velocity).sound(0.6), [0.1])[0]


@pytest.mark.parametrize("gap_s", [0.0, 0.04, 0.2])
def test_live_vowels_come_soon_after_their_keys(gap_s):
    median, latest = np.nanpercentile(delays_ms(Rendering(as_live=True), gap_s), (50, 95))
    assert median <= 50
    assert latest <= 90


def test_rendered_vowels_land_on_their_notes():
    melody = tune(7, LINE)
    delays = vowel_delays_s(sing(LINE, melody, Rendering()), [note.start_s for note in melody.notes], -0.04)
    assert np.abs(delays).max() <= 0.010


def test_a_note_at_the_very_start_keeps_its_consonant():
    sound = sing("สา", Melody((Note(0, 0.5, 57),)), Rendering())
    assert np.abs(between(sound, 0, 0.02)).max() > 0.01
    assert 0.02 < vowel_delays_s(sound, [0.0])[0] < 0.07


def test_lookahead_puts_every_vowel_that_long_after_its_key(player):
    play = player(LINE, lookahead_ms=200)
    for index in range(7):
        play.note(0.4 * index, 0.4 * index + 0.4, 57)
    misses = np.abs(vowel_delays_s(play.sound(3), [0.2 + 0.4 * index for index in range(7)], -0.04))
    assert misses.max() <= 0.010


def test_clarity_and_touch_set_the_length_of_consonants(player):
    tight, usual, clear = (delay_s(player("สา", clarity=clarity)) for clarity in (0, 0.5, 1))
    assert tight + 0.01 < usual < clear - 0.03
    assert delay_s(player("สา"), 127) < delay_s(player("สา"), 20) - 0.005


@pytest.mark.parametrize("as_live", [False, True])
def test_sixteenths_at_160_keep_every_vowel(as_live):
    step_s = 60 / 160 / 4
    notes = tuple(Note(0.3 + index * step_s, step_s, (57, 62, 59, 64)[index % 4]) for index in range(21))
    times_s, keys = pitch_track(sing(LINE * 3, Melody(notes), Rendering(PLAIN, as_live=as_live)), floor_hz=150)
    for note in notes:
        near = (times_s > note.start_s) & (times_s < note.start_s + 1.5 * step_s)
        assert np.sum(np.abs(keys[near] - note.key) < 0.5) * 0.005 >= 0.03


def test_the_briefest_tap_still_sings_its_vowel(player):
    assert median_key(player("สา").note(0.1, 0.101, 64).sound(0.4)) == pytest.approx(64, abs=0.25)
