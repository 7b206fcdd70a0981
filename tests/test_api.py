import numpy as np
import pytest

import livesing
from harness.measure import between, median_key

NOTE = {"start_s": 0.25, "duration_s": 0.5, "key": 60, "velocity": 96}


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
        ([livesing.Note(0, 1, 60)], {"settings": {"breath": None}}, "breath must be a number from 0 to 1, not None"),
        ([livesing.Note(0, 1, 60)], {"settings": ["breath"]}, "settings must be a dict"),
        ([(0, 1, 60)], {}, "must be a Note"),
    ],
)
def test_bad_input(notes, options, cause):
    with pytest.raises(livesing.LivesingError, match=cause):
        livesing.sing("ลา", notes, **options)


WRONG = [object(), b"la", [[1]], {None: None}, 1j, float("nan"), 10**400, np.array([1, 2]), "\0"]


@pytest.mark.parametrize("name", ["text", "notes", "voice", "language", "settings", "rate_hz", "mode", *NOTE])
def test_a_value_of_any_wrong_kind_is_refused(name):
    for value in WRONG:
        arguments = {"text": "ลา", "notes": [livesing.Note(**NOTE)]}
        if name in NOTE:
            arguments["notes"].append(livesing.Note(**NOTE | {name: value}))
        else:
            arguments |= {"settings": {name: value}} if name == "mode" else {name: value}
        with pytest.raises(livesing.LivesingError):
            livesing.sing(**arguments)


def test_numbers_from_numpy_sing_the_same():
    plain = livesing.sing("ลา", [livesing.Note(**NOTE)])
    assert np.array_equal(livesing.sing("ลา", [livesing.Note(*np.array(list(NOTE.values())))]), plain)
