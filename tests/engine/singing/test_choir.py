import numpy as np
import pytest

from harness.measure import between, level_db, median_key, pitch_track

LINE = "มาดีสองตาพี่"


def partial_db(sound, key):
    spectrum = np.abs(np.fft.rfft(sound * np.hanning(len(sound)), 48_000))
    hz = round(440 * 2 ** ((key - 69) / 12))
    return 20 * np.log10(spectrum[hz - 2 : hz + 3].max() / spectrum.max())


def test_each_key_takes_the_next_syllable_and_the_lyric_loops(player):
    play = player(LINE)
    for index in range(7):
        play.note(0.2 * index, 0.2 * index + 0.1, 57)
    play.sound(1.5)
    assert play.syllables_sung() == [0, 1, 2, 3, 4, 0, 1]


def test_stray_note_off_does_nothing_and_velocity_zero_releases(player):
    play = player(LINE).send(0, 0x80, 40, 0).send(0.1, 0x90, 57, 96).send(0.2, 0x80, 58, 0).send(0.6, 0x90, 57, 0)
    sound = play.sound(1)
    assert level_db(between(sound, 0.5, 0.6)) > -30
    assert not between(sound, 0.8, 1).any()
    assert play.syllables_sung() == [0]


def test_the_coda_waits_for_the_key_to_come_up(player):
    sound = player("pass").note(0, 1, 57).sound(1.4)
    hiss = np.diff(sound, 3)
    assert level_db(between(hiss, 1.05, 1.1)) > level_db(between(hiss, 0.4, 0.99)) + 6


def test_keys_together_share_a_syllable_in_stereo(player):
    play = player(LINE, spread=0.7).note(0.1, 1, 57).note(0.11, 1, 61).note(0.125, 1, 64)
    left, right = play.stereo(0.9)
    assert play.syllables_sung() == [0]
    held = between(left + right, 0.4, 0.9)
    assert min(partial_db(held, key) for key in (57, 61, 64)) > partial_db(held, 59) + 20
    assert np.corrcoef(left, right)[0, 1] < 0.9


def test_a_chord_does_not_delay_its_first_key(player):
    alone = player(LINE).note(0.1, 1, 57).sound(0.12)
    assert alone.any()
    assert np.array_equal(player(LINE).note(0.1, 1, 57).note(0.12, 1, 64).sound(0.12), alone)


def test_mono_mode_sings_the_top_key(player):
    sound = player(LINE, mode=1).note(0, 1, 57).note(0.01, 1, 64).note(0.02, 1, 60).sound(0.8)
    assert median_key(between(sound, 0.3, 0.8)) == pytest.approx(64, abs=0.03)


def test_a_crowd_of_keys_is_sixteen_voices_under_the_ceiling(player):
    play = player(LINE, volume=1)
    for key in range(40, 80):
        play.note(key / 4000, 1, key, 127)
    assert 0.6 < np.abs(play.stereo(0.8)).max() <= 10 ** (-1 / 20)
    assert play.engine.singers()["active"].sum() == 16


def test_overlapping_keys_glide_to_the_next_syllable(player):
    play = player("มามา", portamento_ms=200).note(0, 0.6, 55).note(0.5, 1.2, 62)
    times_s, keys = pitch_track(play.sound(1.2))
    assert play.syllables_sung() == [0, 1]
    assert 56 < np.interp(0.62, times_s, keys) < 61
    assert np.interp(1.0, times_s, keys) == pytest.approx(62, abs=0.03)


@pytest.mark.parametrize(("text", "pedal", "sung"), [("ตา ตี", 127, [0]), ("ตา _ _ ตี", 0, [0, 1, 2])])
def test_a_melisma_carries_the_vowel_unbroken(player, text, pedal, sung):
    play = player(text).send(0, 0xB0, 64, pedal).note(0.01, 0.4, 55).note(0.4, 0.8, 59).note(0.8, 1.2, 62)
    sound = play.send(1.2, 0xB0, 64, 0).sound(1.6)
    assert play.syllables_sung() == sung
    assert np.ptp([level_db(part) for part in np.split(between(sound, 0.2, 1.2), 50)]) < 6
    assert median_key(between(sound, 0.9, 1.2)) == pytest.approx(62, abs=0.03)
    assert not between(sound, 1.5, 1.6).any()
