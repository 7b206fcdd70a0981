from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livesing.errors import LivesingError
from livesing.songs.fitting.fit import fit
from livesing.songs.load import load_text
from livesing.songs.model import Control, Melody, Note
from livesing.songs.note_groups import note_groups
from livesing.songs.options import SongOptions
from tests.songs.builders import phrases, texts, underlay


def fitted(text, melody, **slots):
    return fit(replace(load_text(text, options=SongOptions(slots=slots)), melody=melody))


def pedal(time_s, down):
    return Control(time_s, bytes([0xB0, 64, 127 * down]))


def test_matching_counts_are_left_alone():
    song = replace(load_text("one two\nthree four five"), melody=phrases(3, 2))
    assert (fit(song).song, fit(song).report) == (song, ())


def test_a_misfit_stays_in_its_own_phrase_and_is_reported():
    result = fitted("one two three\nred blue green white\nsun moon", phrases(5, 3, 2))
    assert texts(result.song) == "one two three _ _ red blue green white sun moon"
    assert [start_s for _, start_s, _ in underlay(result.song)][5:] == [3.5, 3.75, 4.0, 4.5, 6.0, 6.5]
    assert result.report == (
        "Line 1: 3 syllables on 5 notes, at 0.0 s; vowels carry on.",
        "Line 2: 4 syllables on 3 notes, at 3.5 s; notes are divided.",
    )


def test_a_spare_quick_note_carries_the_vowel_before_it():
    notes = [Note(0, 0.5, 60), Note(0.5, 0.125, 62), Note(0.625, 0.375, 64), Note(1, 1, 65)]
    assert texts(fitted("one two three", Melody(tuple(notes))).song) == "one two _ three"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Jo", [("Jo", 1.0), ("_", 1.5)]),
        ("ดารา", [("ดา", 1.0), ("รา", 1.5)]),
        ("มาลีดารา", [("มา", 1.0), ("ลี", 1.167), ("ดา", 1.333), ("รา", 1.5)]),
    ],
)
def test_a_slot_takes_any_name_and_moves_no_other_word(name, expected):
    result = fitted("good night $name sleep\nsee you soon", phrases(5, 3), name=name)
    found = [(text, start_s) for text, start_s, _ in underlay(result.song)]
    assert found == [("good", 0), ("night", 0.5), *expected, ("sleep", 2), ("see", 3.5), ("you", 4), ("soon", 4.5)]
    assert result.report == ()


def test_a_slot_fits_even_where_the_tune_has_no_rests():
    result = fitted("good night $name\nsee you soon", phrases(7), name="มาลีดารา")
    assert underlay(result.song)[-3][:2] == ("see", 2.0)


def test_slots_that_cancel_out_still_keep_to_their_phrases():
    result = fitted("hi $a\nbye $b", phrases(3, 3), a="Jo", b="มาลีดา")
    assert texts(result.song) == "hi Jo _ bye มา ลี ดา"


def test_a_long_scale_loops_the_words():
    result = fitted("one two three", phrases(47))
    assert texts(result.song) == " ".join((["one", "two", "three"] * 16)[:47])
    assert result.song.melody == phrases(47)
    assert "words repeat" in result.report[0]


def test_a_tune_with_several_verses_repeats_the_words_whole():
    result = fitted("one two three\nfour five", phrases(3, 2, 3, 3))
    assert texts(result.song) == "one two three four five one two three four five _"


def test_verses_repeat_the_tune_on_the_bar():
    result = fitted("one two three\nfour five\n\nred blue green\nwhite\n\nsun moon star\nsky sea", phrases(3, 2))
    found = underlay(result.song)
    assert [found[at] for at in (0, 5, 10)] == [("one", 0, 60), ("red", 4, 60), ("sun", 8, 60)]
    assert "3 times" in result.report[0]


def test_a_few_notes_sing_the_start_of_a_long_lyric():
    result = fitted("one two three four five six\n" * 5, phrases(2))
    assert (texts(result.song), result.song.melody) == ("one two", phrases(2))
    assert "the last 28, from 'three' in line 1, aren't sung" in result.report[0]


def test_chords_and_pedalled_notes_share_a_syllable():
    notes = (Note(0, 0.5, 60), Note(0.03, 0.5, 64), Note(1, 0.5, 62), Note(2, 0.5, 64), Note(3, 0.5, 65))

    def sizes(*controls):
        return [len(group.notes) for group in note_groups(Melody(notes, controls))]

    assert sizes() == [2, 1, 1, 1]
    assert sizes(pedal(0.9, True), pedal(2.6, False)) == [2, 2, 1]
    assert sizes(pedal(0.2, True), pedal(2, False)) == [3, 1, 1]


def test_nothing_to_fit_is_an_error():
    with pytest.raises(LivesingError, match="no notes"):
        fit(load_text("la"))


@st.composite
def melodies(draw):
    steps = draw(st.lists(st.sampled_from([0, 0.01, 0.04, 0.25, 0.5, 2]), min_size=1, max_size=30))
    lengths = st.sampled_from([0, 0.02, 0.2, 0.5, 3])
    notes = [Note(sum(steps[: at + 1]), draw(lengths), 40 + at) for at in range(len(steps))]
    times_s = sorted(draw(st.lists(st.floats(0, 8), max_size=4)))
    return Melody(tuple(notes), tuple(pedal(time_s, at % 2 == 0) for at, time_s in enumerate(times_s)))


@given(st.lists(st.sampled_from(["la ", "la ", "la _ ", "$name ", "\n", "\n\n"]), max_size=30), melodies())
def test_any_lyric_fits_any_melody(words, melody):
    result = fitted("la " + "".join(words), melody, name="มาลี")
    song = result.song
    assert len(song.lyrics.syllables) == len(note_groups(song.melody))
    assert {(n.start_s, n.key) for n in melody.notes} <= {(n.start_s, n.key) for n in song.melody.notes}
    assert not song.lyrics.syllables[0].hold
    assert fit(song).song == song
    assert all(syllable.line < len(song.lyrics.lines) for syllable in song.lyrics.syllables)
