import struct

import pytest

from livesing.errors import LivesingError
from livesing.songs.load import load_song
from livesing.songs.setlist import load_setlist
from tests.songs.builders import midi_file, run, texts, track, underlay

# Each written syllable and its beat.
LINES = [[("เธอ", 4), ("เป็น", 5), ("ดาว ", 6), ("ฟ้า", 8)], [("ใจ", 12), ("ส", 13), ("นุก", 14), ("ดี", 15)]]
EXPECTED = [
    ("เธอ", 2, 65), ("เป็น", 2.5, 67), ("ดาว", 3, 69), ("_", 3.5, 70), ("ฟ้า", 4, 72),
    ("ใจ", 6, 65), ("ส", 6.5, 67), ("นุก", 7, 69), ("ดี", 7.5, 70),
]  # fmt: skip


def ncn(midi, lyrics, cursor, *, before=0, after=1):
    for path in (midi, lyrics, cursor):
        path.parent.mkdir(parents=True, exist_ok=True)
    voice = track([*run(5, start=4, key=65), *run(4, start=12, key=65)], channel=8)
    midi_file(midi, track(run(16, key=40), channel=1), track(run(16, start=0.5)), voice, type=0)
    words = ["".join(text for text, _ in line) for line in LINES]
    lyrics.write_bytes("\r\n".join(["ดาว", "วงเรา", "C", "", *words, ""]).encode("cp874"))
    steps = []
    for line in LINES:
        own = [24 * beat + 24 * at // len(text) for text, beat in line for at in range(len(text))]
        steps += [own[0] - 12] * before + own + own[-1:] * after
    cursor.write_bytes(struct.pack(f"<{len(steps)}H", *steps) + b"\xff")
    return midi, lyrics, cursor


@pytest.mark.parametrize(("before", "after"), [(0, 1), (1, 0), (0, 2), (0, 0)])
def test_any_of_the_three_files_opens_the_song(tmp_path, before, after):
    for path in ncn(*(tmp_path / f"A1.{end}" for end in ("mid", "lyr", "cur")), before=before, after=after):
        song = load_song(path)
        assert (song.title, underlay(song)) == ("ดาว", EXPECTED)


def test_a_library_s_folders_and_cases(tmp_path):
    files = ncn(tmp_path / "Song/A/A1.MID", tmp_path / "Lyrics/A/a1.lyr", tmp_path / "Cursor/A/A1.cur")
    assert underlay(load_song(files[1], files[0])) == EXPECTED
    assert len(load_setlist(files[0]).entries[0].files) == 4


def test_a_cut_or_missing_cursor_is_named(tmp_path):
    midi, lyrics, cursor = ncn(*(tmp_path / f"A1.{end}" for end in ("mid", "lyr", "cur")))
    cursor.write_bytes(cursor.read_bytes()[:20])
    with pytest.raises(LivesingError, match=r"A1\.cur: .*cut short"):
        load_song(midi)
    cursor.unlink()
    with pytest.raises(LivesingError, match=r"also needs A1\.cur"):
        load_song(midi)
    assert texts(load_song(lyrics)) == "เธอ เป็น ดาว ฟ้า ใจ ส นุก ดี"
