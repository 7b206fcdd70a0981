import struct
from contextlib import suppress

import mido
import pytest
from hypothesis import given
from hypothesis import strategies as st

from livesing.errors import LivesingError
from livesing.songs.formats.midi.reader import read_midi
from livesing.songs.load import load_melody, load_song
from livesing.songs.model import Control, Note
from livesing.songs.options import SongOptions
from tests.songs.builders import midi_file, on_beats, run, texts, track, underlay


@pytest.fixture
def path(tmp_path):
    return tmp_path / "song.mid"


def raw(events, division=480):
    return b"MThd" + struct.pack(">IHHH", 6, 0, 1, division) + b"MTrk" + struct.pack(">I", len(events)) + events


@pytest.mark.parametrize("type", [0, 1])
def test_the_clock_chords_overlaps_and_controllers_are_kept(path, type):
    tempo = track(extra=[(2, mido.MetaMessage("set_tempo", tempo=1_000_000))])
    controls = [
        (1, mido.Message("control_change", control=64, value=127, channel=3)),
        (3, mido.Message("pitchwheel", pitch=0, channel=3)),
        (3, mido.Message("program_change", program=5, channel=3)),
        (3, mido.Message("aftertouch", value=9, channel=4)),
    ]
    melody = load_melody(
        midi_file(path, tempo, track([(1, 2, 60), (1, 1, 64), (2.5, 1, 67)], channel=3, extra=controls), type=type)
    )
    assert sorted(melody.notes, key=lambda n: n.key) == [
        Note(0.5, 1.5, 60, 80),
        Note(0.5, 0.5, 64, 80),
        Note(1.5, 1, 67, 80),
    ]
    assert melody.controls == (Control(0.5, b"\xb0\x40\x7f"), Control(2.0, b"\xe0\x00\x40"))


def test_what_players_forgive_is_forgiven(path):
    events = (
        b"\0\xff\x59\x02\x63\x09"  # an impossible key signature
        b"\0\x80\x30\0"  # a stray note-off
        b"\0\x90\x3c\xc8"  # a velocity over 127
        b"\x83\x60\xff\x01\0\0\x3c\x50"  # running status after a meta event, and no note-off for either
    )
    body = raw(events).replace(b"MTrk", b"XFIH\0\0\0\1xMTrk")
    path.write_bytes(b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + body + b"\0\0")
    assert load_melody(path).notes == (Note(0, 0.5, 60, 127), Note(0.5, 0.5, 60, 80))


def test_smpte_time(path):
    path.write_bytes(raw(b"\x64\x90\x3c\x50\x64\x3c\0", division=0xE728))
    assert load_melody(path).notes == (Note(0.1, 0.1, 60, 80),)


def test_an_mpe_line_is_one_part(path):
    midi_file(path, *(track([note], channel=1 + at) for at, note in enumerate(run(6))), type=0)
    assert len(load_melody(path).notes) == 6


def band(path, type=1, **voice):
    chords = [(beat, 2, key) for beat in range(0, 20, 2) for key in (55, 60, 64)]
    arpeggio = [(step / 4, 0.25, (60, 67, 76, 67)[step % 4]) for step in range(80)]
    tracks = [
        track([(beat, 1, 62) for beat in range(20)], channel=9),
        track(run(20, key=36), channel=1),
        track(chords, channel=2, name="Keys"),
        track(arpeggio, channel=3),
        track(run(16, start=4, key=65), channel=5, **voice),
    ]
    return midi_file(path, *tracks, type=type)


@pytest.mark.parametrize("type", [0, 1])
def test_the_tune_is_found_in_a_band_without_names(path, type):
    assert load_melody(band(path, type)).notes[0] == Note(2, 0.5, 65, 80)


@pytest.mark.parametrize("wanted", ["3", "keys", "ch3"])
def test_a_flag_overrides_the_track(path, wanted):
    assert len(load_melody(band(path), SongOptions(track=wanted)).notes) == 30


def test_an_unknown_track_lists_the_others(path):
    with pytest.raises(LivesingError, match=r"no track 'flute'.*3 'Keys' \(channel 3, 30 notes\)"):
        load_melody(band(path), SongOptions(track="flute"))


@pytest.mark.parametrize(
    ("words", "kind"),
    [
        (["Sun", "light ", None, "falls\r", "Eve", "ning"], "lyrics"),
        (["Sun-", "light", "-", "falls\n", "Eve-", "ning"], "lyrics"),
        (["Sun", "-light", "+", "falls\r\n", "Eve", "-ning"], "lyrics"),
        (["\\Sun", "light", None, " falls", "/Eve", "ning"], "text"),
    ],
)
def test_each_way_of_marking_words_and_lines(tmp_path, words, kind):
    song = load_song(midi_file(tmp_path / "a.kar", track(words=on_beats(*words), kind=kind), track(run(6))))
    assert [line.text for line in song.lyrics.lines] == ["Sunlight falls", "Evening"]
    assert texts(song) == "Sun light _ falls Eve ning"


def test_whole_words_and_lines_spread_over_their_notes(path):
    song = load_song(midi_file(path, track(run(8), words=[(0, "Banana "), (3, "one two three four five")])))
    assert [start_s for _, start_s, _ in underlay(song)] == [at / 2 for at in range(8)]
    assert not any(syllable.hold for syllable in song.lyrics.syllables)


@pytest.mark.parametrize(
    ("words", "encoding"),
    [(["ฉัน", "รัก", "เพ", "ลา"], "cp874"), (["бе", "рё", "за ", "да"], "cp1251"), (list("さくらの"), "shift_jis")],
)
def test_lyric_events_in_a_code_page(path, words, encoding):
    song = load_song(midi_file(path, track(run(4), words=on_beats(*words), encoding=encoding)))
    assert texts(song).split() == [word.strip() for word in words]


def test_thai_timed_by_the_byte(path):
    words = [
        (beat + at / 12, bytes([byte]))
        for beat, word in enumerate(["เธอ", "เป็น", "ดาว"])
        for at, byte in enumerate(word.encode())
    ]
    assert underlay(load_song(midi_file(path, track(run(3), words=words)))) == [
        ("เธอ", 0, 60),
        ("เป็น", 0.5, 62),
        ("ดาว", 1, 64),
    ]


def test_early_words_a_credit_and_an_introduction(path):
    words = [(0, "credits\r"), *on_beats("one ", "two ", "three ", "four", start=11.4)]
    song = load_song(midi_file(path, track([*run(2, start=6), *run(3, start=12), (15, 2, 70)], words=words)))
    assert underlay(song) == [("one", 6, 60), ("two", 6.5, 62), ("three", 7, 64), ("four", 7.5, 70)]
    assert ["no notes" in song.warnings[0], "2 notes" in song.warnings[1]] == [True, True]


def test_words_under_the_pedal_are_all_sung(path):
    down = [(0, mido.Message("control_change", control=64, value=127))]
    song = load_song(midi_file(path, track(run(3), words=on_beats("one ", "two ", "three"), extra=down)))
    assert len(underlay(song)) == 3


def test_a_slot_under_a_note(path):
    midi_file(path, track(run(4), words=on_beats("hi ", "$name ", None, "there")))
    song = load_song(path, options=SongOptions(slots={"name": "มาลีดา"}))
    assert [found[:2] for found in underlay(song)] == [("hi", 0), ("มา", 0.5), ("ลี", 0.75), ("ดา", 1), ("there", 1.5)]


def test_new_words_replace_a_karaoke_file_s_own(path, tmp_path):
    (tmp_path / "new.txt").write_text("red blue")
    song = load_song(tmp_path / "new.txt", midi_file(path, track(run(3), words=on_beats(b"\xc4", b"\xc1"))))
    assert (texts(song), len(song.melody.notes)) == ("red blue", 3)


def test_a_file_cut_anywhere_is_named(path):
    data = midi_file(path, track(run(2), words=on_beats("la ", "la")), track(run(1))).read_bytes()
    for size in range(len(data)):
        path.write_bytes(data[:size])
        with pytest.raises(LivesingError, match=r"song\.mid"):
            load_melody(path)


def test_an_endless_file_is_refused(path):
    path.write_bytes(raw(b"\xff\xff\xff\x7f\x90\x3c\x50"))
    with pytest.raises(LivesingError, match="longer than 4 hours"):
        load_melody(path)


EVENTS = [b"\0\x90\x3c\x50", b"\x40\x3c\0", b"\0\xff\x05\x02la", b"\0\xff\x51\x03\0\0\0", b"\0\xff\x58\0", b"\1\xc0"]


@given(st.lists(st.sampled_from(EVENTS) | st.binary(max_size=3), max_size=12))
def test_any_track_gives_notes_or_a_message(events):
    with suppress(LivesingError):
        notes = read_midi(raw(b"".join(events)), "a.mid", SongOptions()).melody.notes
        assert all(note.duration_s >= 0 and 0 <= note.key < 128 for note in notes)
