import itertools

import numpy as np
import pytest

from harness.measure import median_key
from livesing.base import espeak
from livesing.lyrics.reader import read_lyrics
from livesing.voices.library import open_voice
from livesing.voices.spoken import espeak as espeak_voice
from tests.voices.speaker import choose, held


def unit(text):
    return choose(open_voice("espeak"), text)[0].units[1]


def sounds(text):
    return espeak_voice.say(read_lyrics(text).syllables[0], 76).sounds


@pytest.mark.parametrize(("aspirated", "plain"), [("พา", "ปา"), ("ทา", "ตา"), ("คา", "กา"), ("ชา", "จา")])
def test_aspirated_stops_are_longer(aspirated, plain):
    long, short = (sum(each.end - each.start for each in unit(text).onset if each.gain) for text in (aspirated, plain))
    assert long > short + 0.03 * 48_000


def test_thai_vowels_and_nasals_are_distinct():
    for texts, place in ((("มือ", "เมอ", "มู"), 1), (("งา", "นา", "มา"), 0)):
        envelopes = [np.frombuffer(sounds(text)[place].envelopes, "<f2")[16:].astype(float) for text in texts]
        assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(envelopes, 2)) > 2
    assert [(each.kind, each.voiced) for each in unit("งา").onset] == [("nasal", True)]


def test_thai_finals_are_unreleased_and_english_ones_are_not():
    assert "burst" not in [each.kind for each in unit("มาก").tail]
    assert "burst" in [each.kind for each in unit("mark").tail]


@pytest.mark.parametrize(
    ("text", "language"), [("เกลือ strengths вскользь きゃん", None), ("schöne Grüße", "de"), ("bon vin", "fr")]
)
def test_any_syllable_has_three_pitches(text, language):
    choices = open_voice("espeak").choose(
        read_lyrics(text, language=language).syllables, None, lambda done, total: None
    )
    for choice in choices:
        assert [each.pitch_hz for each in choice.units] == pytest.approx([89, 120, 158], rel=0.05)


@pytest.mark.parametrize("key", [38, 60, 84])
def test_pitch_is_true(key):
    assert [median_key(note) for note in held(open_voice("espeak"), "มา ดี", key)] == pytest.approx([key] * 2, abs=0.03)


def test_units_come_from_disk_the_second_time_unless_damaged(tmp_path, monkeypatch):
    monkeypatch.setenv("LIVESING_CACHE", str(tmp_path))
    calls, speak = [], espeak.speak
    monkeypatch.setattr(espeak, "speak", lambda *args, **options: calls.append(args) or speak(*args, **options))

    def samples():
        espeak_voice._units.cache_clear()
        return unit("ลอง").body[-1].clip.samples

    first = samples()
    assert (np.array_equal(samples(), first), len(calls)) == (True, 3)
    for take in (tmp_path / "takes").iterdir():
        take.write_bytes(b"PK")
    # espeak-ng never says a thing quite the same twice.
    remade = samples()
    assert remade.any() and (np.array_equal(samples(), remade), len(calls)) == (True, 6)
