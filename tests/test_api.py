import pytest

import livesing
from harness.measure import between, median_key


def test_syllables():
    assert [(sung.text, sung.ipa, sung.tone) for sung in livesing.syllables("รักเธอ")] == [
        ("รัก", "rak", "high"),
        ("เธอ", "tʰɤː", "mid"),
    ]


def test_sing():
    notes = [livesing.Note(1.0, 0.6, 62), livesing.Note(0.3, 0.6, 57)]
    left, _ = livesing.sing("รักเธอ", notes, voice="low", settings={"vibrato_cents": 0, "mode": "mono"})
    assert median_key(between(left, 0.55, 0.75)) == pytest.approx(57, abs=0.2)
    assert median_key(between(left, 1.25, 1.5)) == pytest.approx(62, abs=0.2)


@pytest.mark.parametrize(
    ("notes", "options", "cause"),
    [
        ([], {}, "no notes"),
        ([livesing.Note(0, 1, 200)], {}, "0 to 127"),
        ([livesing.Note(float("nan"), 1, 60)], {}, "0 or more"),
        ([livesing.Note(0, 1, 60)], {"rate_hz": 10}, "8000"),
        ([livesing.Note(0, 1, 60)], {"settings": {"breath": 9}}, "0 to 1"),
    ],
)
def test_bad_input(notes, options, cause):
    with pytest.raises(livesing.LivesingError, match=cause):
        livesing.sing("ลา", notes, **options)
