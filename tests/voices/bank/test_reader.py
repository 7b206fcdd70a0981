import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from harness.measure import median_key
from livesing.errors import LivesingError
from livesing.voices.library import open_voice
from tests.voices.speaker import choose, contents, held


def alter(bank, statement):
    with closing(sqlite3.connect(bank / "index.sqlite")) as index:
        index.executescript(statement)


def test_a_bank_of_format_1_still_sings():
    voice = open_voice(Path(__file__).parent / "samples/format-1")
    assert [choice.substitute for choice in choose(voice, "มา สี มี")] == [None] * 3
    assert [median_key(note) for note in held(voice, "มา สี มี", 50)] == pytest.approx([50] * 3, abs=0.05)


def test_a_moved_bank_is_the_same_voice_and_singing_leaves_it_untouched(bank, built_bank):
    before, voice = contents(bank), open_voice(bank)
    assert choose(voice, "มา")[0].units
    assert (voice.fingerprint, contents(bank)) == (open_voice(built_bank).fingerprint, before)
    alter(bank, "DELETE FROM sounds WHERE take = 1")
    assert open_voice(bank).fingerprint != voice.fingerprint


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("PRAGMA user_version = 2", "format 2.*Upgrade"),
        ("PRAGMA application_id = 0", "isn't a livesing index"),
        ("UPDATE takes SET file = '../outside.flac'", "own files"),
        ("UPDATE takes SET file = '/' || file", "own files"),
        ("DROP TABLE about; CREATE VIEW about AS SELECT 'a' AS key, 'b' AS value", "plain tables"),
        ("CREATE TRIGGER t AFTER INSERT ON takes BEGIN DELETE FROM sounds; END", "plain tables"),
        ("DROP TABLE sounds", "no such table"),
        ("DELETE FROM sounds", "no vowel"),
        ("UPDATE sounds SET pitch_hz = 0", "no vowel"),
        ("UPDATE sounds SET end_s = 1e99", "out of range"),
        ("UPDATE sounds SET level_db = 'loud'", "damaged"),
        ("UPDATE sounds SET syllable = 'x', pause_after = x'ff'", "damaged"),
        ("UPDATE sounds SET envelopes = x'00'", "out of range"),
        ("UPDATE sounds SET take = 99", "damaged"),
        ("UPDATE takes SET pulses_s = zeroblob(80)", "out of order"),
        ("UPDATE takes SET pulses_s = x''", "no pitch marks"),
        ("UPDATE takes SET rate_hz = 1", "out of range"),
        ("UPDATE takes SET rate_hz = 8000", "doesn't match"),
    ],
)
def test_a_damaged_index_gets_one_message(bank, statement, message):
    alter(bank, statement)
    with pytest.raises(LivesingError, match=message):
        choose(open_voice(bank), "มา")


@pytest.mark.parametrize("name", ["audio", "index.sqlite"])
def test_links_are_not_followed(bank, tmp_path, name):
    (bank / name).symlink_to((bank / name).rename(tmp_path / name))
    with pytest.raises(LivesingError, match="is a link"):
        open_voice(bank)


@pytest.mark.parametrize("size", [0, 3, 200])
@pytest.mark.parametrize("pattern", ["audio/*", "index.sqlite"])
def test_files_cut_short_get_one_message(bank, pattern, size):
    for path in bank.glob(pattern):
        path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(LivesingError, match="damaged"):
        choose(open_voice(bank), "มา")
