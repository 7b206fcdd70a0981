import pytest

from livesing.errors import LivesingError
from livesing.lyrics.reader import read_lyrics
from livesing.stage.prepare.replace import replaced


@pytest.mark.parametrize(
    ("text", "find", "instead", "expected"),
    [
        ("รักกรุงเทพมาก\nกรุงเทพ", "กรุงเทพ", "เชียงใหม่จัง", "รักเชียงใหม่จังมาก\nเชียงใหม่จัง"),
        ("Ann and Anna _ sing", "ann", "Rebecca", "Rebecca and Anna _ sing"),
        ("เพลา{เพ-ลา} นี้ _ มา", "มา", "ไป เลย", "เพลา{เพ-ลา} นี้ _ ไป เลย"),
        ("go _ home", "go", "stay", "stay home"),
        ("singing", "sing", "ring", "ringing"),
        ("one\ntwo\nthree", "two", "", "one\nthree"),
    ],
)
def test_it_sings_as_if_it_had_been_written_so(text, find, instead, expected):
    lyrics = replaced(read_lyrics(text), find, instead, read_lyrics)
    assert [each.ipa for each in lyrics.syllables] == [each.ipa for each in read_lyrics(expected).syllables]
    for syllable in lyrics.syllables:
        assert syllable.hold or lyrics.lines[syllable.line].text[slice(*syllable.span)] == syllable.text


def test_nothing_found_and_nothing_left():
    assert replaced(read_lyrics("la la"), ".", "x", read_lyrics) is None
    with pytest.raises(LivesingError, match="no words"):
        replaced(read_lyrics("la la"), "la", "", read_lyrics)
