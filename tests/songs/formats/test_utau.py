import pytest

from livesing.errors import LivesingError
from livesing.songs.load import load_song
from livesing.songs.options import SongOptions
from tests.songs.builders import texts, underlay

USTX = """\
name: Sky
bpm: 120
tempos: [{position: 0, bpm: 60}, {position: 960, bpm: 120}]
tracks: [{track_name: Lead}, {track_name: Low}]
voice_parts:
- track_no: 1
  position: 0
  notes: [{position: 0, duration: 480, tone: 48, lyric: no}]
- track_no: 0
  position: 480
  notes:
  - {position: 0, duration: 480, tone: 60, lyric: "sunlight[s ah n]", pitch: {data: [{x: 0, y: 0}]}}
  - {position: 480, duration: 480, tone: 62, lyric: +}
  - {position: 960, duration: 480, tone: 64, lyric: +~}
"""


def ust(path, *lyrics, encoding="cp932", end="[#TRACKEND]\n"):
    notes = "".join(f"[#{at:04}]\nLength=480\nLyric={lyric}\nNoteNum={60 + at}\n" for at, lyric in enumerate(lyrics))
    head = "[#VERSION]\nUST Version1.2\n[#SETTING]\nTempo=60,00\nProjectName=Sky\n"
    path.write_bytes((head + notes + end).replace("\n", "\r\n").encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["cp932", "utf-8", "utf-16"])
def test_rests_aliases_holds_and_tempo(tmp_path, encoding):
    song = load_song(ust(tmp_path / "a.ust", "R", "- さ_C4", "a く\nTempo=120", "-", "u は↑", "a R", encoding=encoding))
    assert underlay(song) == [("さ", 1, 61), ("く", 2, 62), ("_", 2.5, 63), ("は", 3, 64)]
    assert (song.title, song.lyrics.syllables[-1].ipa) == ("Sky", "ha")


def test_decomposed_kana_keep_their_voicing(tmp_path):
    assert texts(load_song(ust(tmp_path / "a.ust", "と\u3099", encoding="utf-8"))) == "ど"


def test_romaji_is_read_as_japanese(tmp_path):
    song = load_song(ust(tmp_path / "a.ust", "- sa", "a k", "ku", "re"))
    assert texts(song) == "sa _ ku re"
    assert {syllable.lang for syllable in song.lyrics.syllables} == {"ja"}


def test_a_cut_or_damaged_ust_is_named(tmp_path):
    path = tmp_path / "a.ust"
    with pytest.raises(LivesingError, match=r"a\.ust.*cut short"):
        load_song(ust(path, "ら", end=""))
    with pytest.raises(LivesingError, match=r"a\.ust, line 10: Length should be a number"):
        load_song(ust(path, "ら", end="[#0001]\nLength=x\n[#TRACKEND]"))
    with pytest.raises(LivesingError, match="no notes"):
        load_song(ust(path, "R"))


def test_ustx(tmp_path):
    path = tmp_path / "a.ustx"
    path.write_text(USTX, encoding="utf-8-sig")
    assert underlay(load_song(path)) == [("sun", 1, 60), ("light", 2, 62), ("_", 2.5, 64)]
    assert underlay(load_song(path, options=SongOptions(track="low"))) == [("no", 0, 48)]
    path.write_text(USTX.replace("tone: 62, ", ""))
    with pytest.raises(LivesingError, match=r"a\.ustx, line 13: .*no `tone`"):
        load_song(path)
