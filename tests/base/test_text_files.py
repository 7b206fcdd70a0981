import codecs
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from harness.singing import LINES
from livesing.base.text_files import decode, read_text
from livesing.errors import LivesingError

THAI = ["ดาวบนฟ้า\nรักเธอ\n", "ช้าง ช้าง\nน้อง\n", "ลา ลา ลา\n", "Baby ฉันคิดถึง\n"]
RUSSIAN = ["Во поле берёза\nстояла\n", "ой мороз\nмороз\n", "КАЛИНКА\nМАЛИНКА МОЯ\n", "Я иду\nдомой\n"]
JAPANESE = ["さくら さくら\n弥生の空は\n", "うさぎ\nおいし\n", "キラキラ\nヒカル\n", "春の小川\n"]
CASES = [
    *((text, encoding) for text in THAI for encoding in ("cp874", "tis-620")),
    *((text, encoding) for text in RUSSIAN for encoding in ("cp1251", "koi8-r")),
    *((text, encoding) for text in JAPANESE for encoding in ("shift_jis", "euc_jp", "iso2022_jp")),
    ("아리랑 아리랑 아라리요\n아리랑 고개로 넘어간다\n나를 버리고 가시는 님은\n", "cp949"),
    ("好一朵美丽的茉莉花\n芬芳美丽满枝桠\n又香又白人人夸\n", "gbk"),
    ("Μήλο μου κόκκινο\nρόιδο βαμμένο\n", "cp1253"),
    *((text, "cp1252") for text in ("It’s late\n", "Café au lait\n", "Schöne Grüße\n", "“Go” — now…\n")),
    *(
        (text, encoding)
        for text in (THAI[0], RUSSIAN[0], JAPANESE[0], "la\n", "さくら")
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
    ),
]


@pytest.mark.parametrize(("text", "encoding"), CASES)
def test_two_short_lines_are_read_in_any_usual_encoding(text, encoding):
    for line_end in ("\n", "\r\n", "\r"):
        assert decode(text.replace("\n", line_end).encode(encoding), source="a.txt") == text


def test_a_doubtful_file_names_both_readings_and_the_option():
    data = "la\nам\n".encode("koi8-r")
    with pytest.raises(LivesingError, match=r"a\.txt, line 2: .*'ам' in koi8-r.*--encoding"):
        decode(data, source="a.txt")
    assert decode(data, source="a.txt", encoding="KOI8-R") == "la\nам\n"
    assert decode(data, source="a.txt", language="ru") == "la\nам\n"


@pytest.mark.parametrize("encoding", ["cp1251", "koi8-r"])
def test_russian_in_capitals_is_never_taken_for_the_other_code_page(encoding):
    lines = (LINES / "ru.txt").read_text(encoding="utf-8").upper().splitlines()
    assert [decode(line.encode(encoding), source="a.txt") for line in lines] == lines


@pytest.mark.parametrize("word", ["ลง", "สนุก", "หก", "แดง"])
def test_a_thai_word_that_is_also_valid_utf8_is_thai(word):
    assert decode(word.encode("cp874"), source="a.txt", language="th") == word


@pytest.mark.parametrize(
    ("text", "language", "encoding"), [("Szła dzieweczka", "pl", "cp1250"), ("bir yağmur", "tr", "cp1254")]
)
def test_a_named_language_brings_its_code_page(text, language, encoding):
    for written in (encoding, "utf-8"):
        assert decode(text.encode(written), source="a.txt", language=language) == text


def test_colour_codes_and_an_end_of_file_mark_are_dropped():
    assert decode(b"\x1b[32mla\x1b[0m\r\n\x1a", source="a") == "la\n"


def test_a_mark_outranks_the_option():
    assert decode(codecs.BOM_UTF8 + "ดาว".encode(), source="a", encoding="windows-874") == "ดาว"


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("ดาวบนฟ้า\nรักเธอ".encode()[:-1], "line 2: not valid utf-8"),
        ("ดาว".encode("utf-16")[:-1], "not valid utf-16"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "a.txt"),
        (b"{\\rtf1\\ansi la}", "rich text"),
        (b"la\n\x01\x02la", "line 2: this isn't text"),
    ],
)
def test_what_is_not_text_is_refused(data, message):
    with pytest.raises(LivesingError, match=message):
        decode(data, source="a.txt")


@pytest.mark.parametrize("name", ["klingon", "base64", "unicode_escape", "\0"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(LivesingError, match="is not an encoding"):
        decode(b"la", source="a.txt", encoding=name)


def test_missing_large_and_folder_paths_are_named(tmp_path):
    (tmp_path / "big.txt").write_bytes(b"a" * 101)
    for name, message in (("none.txt", "no such file"), ("big.txt", "too large"), (".", "folder")):
        with pytest.raises(LivesingError, match=message):
            read_text(tmp_path / name, limit_bytes=100)


@given(st.binary(max_size=60))
def test_any_bytes_give_text_or_a_message(data):
    with suppress(LivesingError):
        assert "\r" not in decode(data, source="a").encode().decode()
