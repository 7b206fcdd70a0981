import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from livesing.errors import LivesingError
from livesing.lyrics.model import MAX_CHARACTERS, Line
from livesing.lyrics.reader import LONGEST_LINE, one_note_each, read_lyrics


def ipa(text, **options):
    return [each.ipa for each in read_lyrics(text, **options).syllables]


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_lines_sections_and_comments(end):
    lyrics = read_lyrics(end.join(["\ufeff# note", "one", "", "[Chorus]", "...", " two\tthree ", "four"]))
    assert lyrics.lines == (Line("one", 2), Line("two three", 6, "Chorus", True), Line("four", 7, "Chorus"))
    assert [each.line for each in lyrics.syllables] == [0, 1, 1, 2]


def test_a_hold_repeats_the_vowel_and_coda_even_across_lines():
    lyrics = read_lyrics("รัก_ _\n_ เธอ")
    first, *holds, last = lyrics.syllables
    assert [(each.text, each.hold, each.onset, each.vowel, each.coda) for each in holds] == [
        ("_", True, (), ("a",), ("k",))
    ] * 3
    assert not first.hold and not last.hold
    assert [line.text for line in lyrics.lines] == ["รัก", "เธอ"]


def test_a_hold_inside_a_word():
    assert [each.text for each in read_lyrics("Glo-_-_-ri-a").syllables] == ["Glo", "_", "_", "ri", "a"]


def test_readings_in_any_script_or_ipa():
    assert ipa("Ploy{พลอย}") == ["pʰlɔːj"]
    assert ipa("Siobhan{shiv-awn}")[0][0] == "ʃ"
    assert ipa("live{/laɪv/}") == ["laɪv"]
    (khao, _) = read_lyrics("ขาวมา{/kʰaːw:rising.maː:mid/}").syllables
    assert (khao.text, khao.lang, khao.ipa, khao.tone) == ("ขาว", "th", "kʰaːw", "rising")


def test_a_tone_changes_one_syllable_and_nothing_else():
    found = read_lyrics("สนุก{:high}ดี hel{:rising}lo เพลา{เพ:low-ลา}").syllables
    assert [each.tone for each in found] == ["low", "high", "mid", "rising", None, "low", "mid"]
    assert [each.ipa for each in found] == ipa("สนุกดี hello เพ-ลา")


def test_slots():
    lyrics = read_lyrics("dear $name, รัก$ชื่อมาก ${name}s $5", slots={"name": "Anna", "ชื่อ": "พลอย"})
    assert lyrics.lines[0].text == "dear Anna, รักพลอยมาก Annas $5"
    assert [(each.text, each.slot) for each in lyrics.syllables if each.slot][:3] == [
        ("An", "name"),
        ("na", "name"),
        ("พลอย", "ชื่อ"),
    ]
    assert lyrics.warnings == ()


def test_a_slot_s_value_may_carry_a_reading_but_no_slot():
    assert ipa("$name", slots={"name": "Ploy{พลอย}"}) == ["pʰlɔːj"]
    assert ipa("$name", slots={"name": "$name"}) == ["neɪm"]


def test_an_empty_slot_is_reported_and_keeps_a_key():
    lyrics = read_lyrics("hi\ndear $name", source="a.txt")
    assert lyrics.warnings[0].startswith("a.txt, line 2: the slot $name is empty")
    assert (lyrics.syllables[-1].slot, lyrics.syllables[-1].guess) == ("name", True)


def test_the_dictionary_ignores_case_takes_phrases_and_yields_to_a_reading():
    own = {"LIVE": "/laɪv/", "New York": "/nu.jɔk/", "本気": "まじ"}
    assert ipa("Live liver live{/lɪv/} new york", dictionary=own) == ["laɪv", "lɪ", "vɚ", "lɪv", "nu", "jɔk"]
    assert ipa("これ本気で", dictionary=own) == ["ko", "ɾe", "ma", "dʑi", "de"]


def test_an_unreadable_script_is_reported_with_its_line_and_keeps_its_keys():
    lyrics = read_lyrics("one\nmy 사랑 you", source="a.txt")
    assert [each.text for each in lyrics.syllables] == ["one", "my", "사", "랑", "you"]
    (warning,) = lyrics.warnings
    assert warning.startswith('a.txt, line 2: can\'t read "사랑" (Hangul') and "such as ko" in warning


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no words to sing"),
        ("# only\n[Verse]\n!!! 🎵", "no words to sing"),
        ("사랑", "line 1: can't read"),
        ("la\nword{reading", "line 2: a { or } has no partner"),
        ("word{}", "has nothing to sing"),
        ("word{:loud}", "'loud' is not a tone"),
        ("{:high}word", "follows no syllable"),
        ("word{/st/}", "has no vowel"),
        ("la " * LONGEST_LINE, "line 1: it is longer"),
        ("la\n" * MAX_CHARACTERS, "lyric is longer"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_errors_name_the_file(text, message):
    with pytest.raises(LivesingError, match=r"^a\.txt") as error:
        read_lyrics(text, source="a.txt")
    assert message in str(error.value)


def test_a_faulty_dictionary_entry_is_named():
    with pytest.raises(LivesingError, match='entry for "word"'):
        read_lyrics("word", dictionary={"word": "!"})


def test_control_codes_reach_neither_the_stage_nor_a_message():
    lyrics = read_lyrics("la \x1b[2Jla {\x1b]0;x}")
    assert "\x1b" not in lyrics.lines[0].text + lyrics.warnings[0]


@pytest.mark.parametrize(
    ("pieces", "expected"),
    [
        (["Hal", "le", "lu", "jah,"], ["hæ", "lə", "lu", "jə"]),
        (["heav'n"], ["hɛvn"]),
        (["heaven"], ["hɛvn"]),
        (["ev", "ery"], ["ɛv", "ɹi"]),
        (["fire"], ["faɪɹ"]),
        (["lov", "ed"], ["lʌ", "vɪd"]),
        (["to a"], ["tuə"]),
        (["ผล", "ไม้"], ["pʰon", "maːj"]),
        (["สนุก"], ["snuk"]),
        (["さん"], ["saɴ"]),
    ],
)
def test_words_split_over_notes(pieces, expected):
    found = read_lyrics(one_note_each(pieces)).syllables
    assert [(each.text, each.ipa) for each in found] == list(zip(pieces, expected, strict=True))


ALPHABETS = ["aeioustlrnHb'", "กขมรอวยสทหลเแไะาิีุ่้็์ำัๆฤ", "авсеёнть+о", "あかしゃっーんァは", "12,.&!é사"]
FRAGMENTS = st.one_of(*(st.text(alphabet, min_size=1, max_size=7) for alphabet in ALPHABETS))
MARKS = st.sampled_from([" ", "-", "_", "|", "\n", "{=}", "{:low}", "{la}", "{มา}", "{/a/}", "$x", "{", "#", "[", "‿"])


@settings(max_examples=300)
@given(st.lists(st.lists(st.one_of(FRAGMENTS, MARKS), min_size=1, max_size=4), min_size=1, max_size=3))
def test_any_pieces_get_one_syllable_each(words):
    text = "la " + " ".join(map(one_note_each, words))
    assert len(read_lyrics(text).syllables) == 1 + sum(map(len, words))


@settings(max_examples=400)
@given(
    st.lists(st.one_of(FRAGMENTS, MARKS, st.text(max_size=3)), max_size=8).map("".join),
    st.sampled_from([None, None, "ja-romaji", "de"]),
)
def test_any_text_is_sung_or_refused(text, language):
    try:
        lyrics = read_lyrics(text, language=language, slots={"x": "Ann-a"}, dictionary={"มา": "ma", "a": "ah"})
    except LivesingError:
        return
    for each in lyrics.syllables:
        assert each.text and each.vowel and each.lang and all((*each.onset, *each.vowel, *each.coda))
        assert 0 <= each.span[0] <= each.span[1] <= len(lyrics.lines[each.line].text)


@settings(max_examples=300)
@given(st.text(ALPHABETS[1].replace("ๆ", ""), max_size=14))
def test_no_thai_letter_is_dropped(letters):
    lyrics = read_lyrics("กา" + letters)
    assert "".join(each.text for each in lyrics.syllables) == lyrics.lines[0].text
