import io
import unicodedata
import zipfile

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from harness.measure import median_key
from livesing.errors import LivesingError
from livesing.voices.bank.reader import Bank
from livesing.voices.library import open_voice
from livesing.voices.speech.analysis import analyse
from livesing.voices.speech.audio import Audio
from livesing.voices.speech.marks import mark
from livesing.voices.utau import oto
from livesing.voices.utau.aliases import ALPHABETS, find_affix, likeliest_alphabet, parse_alias, strip, understood_share
from livesing.voices.utau.archive import open_archive
from livesing.voices.utau.importing import import_bank
from livesing.voices.utau.timeline import timeline
from tests.voices.speaker import RATE_HZ, choose, held, speech


def wav(text, pitch=76):
    file = io.BytesIO()
    soundfile.write(file, speech(text, pitch)[0], RATE_HZ, format="WAV")
    return file.getvalue()


def line(file, alias, text, beat, pitch=76):
    """An entry from phone `beat - 1` of `text` into phone `beat`."""
    before, sound = speech(text, pitch)[1][beat - 1 : beat + 1]
    offset_ms = 1000 * (before.start_s if before.role == "onset" else before.end_s - 0.1)
    length_ms = 1000 * sound.end_s - offset_ms - 30
    return f"{file}={alias},{offset_ms},100,{-length_ms},{1000 * sound.start_s - offset_ms},20\r\n"


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)
    return folder


def japanese(mangle=lambda name: name):
    files = {
        "character.txt": "name=そら\r\nauthor=うみ".encode("cp932"),
        "prefix.map": b"C4\t\t_C5\r\nC3\t\tA3\r\n",
        "readme.txt": "ご自由にどうぞ".encode("cp932"),
    }
    for folder, suffix, pitch in (("低", "A3", 50), ("ソ", "_C5", 99), ("強", "強", 76)):
        lines = line("_が.WAV", f"- が{suffix}", "が", 1, pitch) + line("ソみ.wav", f"み{suffix}", "み", 1, pitch)
        files[f"{folder}/oto.ini"] = (lines + f"息.wav=息{suffix},,,,,\r\n").encode("cp932")
        files |= {f"{folder}/{mangle(name)}.wav": wav(name[-1], pitch) for name in ("_が", "ソみ")}
    return files


def check_japanese(folder):
    voice = open_voice(folder)
    assert sorted(unit.syllable for unit in voice.bank.units()) == ["mʲi", "mʲi", "ɡa", "ɡa"]
    assert 2 ** np.array(voice.inventory.zones_octaves) == pytest.approx([89, 158], rel=0.04)  # whatever the names say
    assert (voice.name, voice.bank.about["author"], voice.bank.about["terms"]) == ("そら", "うみ", "ご自由にどうぞ")


@pytest.mark.parametrize(
    "mangle",
    [
        lambda name: name,
        lambda name: unicodedata.normalize("NFD", name),
        lambda name: name.encode("cp932").decode("cp437"),
    ],
    ids=["intact", "macOS", "unzipped elsewhere"],
)
def test_a_folder_is_imported_whatever_became_of_its_names(tmp_path, mangle):
    report = import_bank(write(tmp_path / "in", japanese(mangle)), tmp_path / "bank")
    assert (report.added, report.problems[0][:12]) == (4, "強: left out,")
    check_japanese(tmp_path / "bank")


class ShiftJisInfo(zipfile.ZipInfo):
    def _encodeFilenameFlags(self):
        return self.filename.encode("cp932"), self.flag_bits


@pytest.mark.parametrize("info", [zipfile.ZipInfo, ShiftJisInfo])
def test_a_zip_is_imported_without_unpacking_it(tmp_path, info):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for name, data in (japanese() | {"../../escape.wav": b"x"}).items():
            archive.writestr(info(f"表/{name}"), data)
    import_bank(tmp_path / "a.zip", tmp_path / "bank")
    check_japanese(tmp_path / "bank")
    assert import_bank(tmp_path / "a.zip", tmp_path / "bank").present == 4
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.zip", "bank"]


def test_thai_vccv(tmp_path):
    entries = [
        ("งึน", "-g1", 1),
        ("งึน", "1n", 2),
        ("แจบ", "j@", 1),
        ("แจบ", "@b", 2),
        ("เคอ", "kh3", 1),
        ("มอง", "mQ", 1),
        ("มอง", "Qg-", 2),
    ]
    lines = "".join(line(f"{text}.wav", alias, text, beat) for text, alias, beat in entries)
    files = {f"{text}.wav": wav(text) for text, *_ in entries} | {"oto.ini": lines.encode("utf-8-sig")}
    assert import_bank(write(tmp_path / "in", files), tmp_path / "bank").problems == []
    voice = open_voice(tmp_path / "bank")
    assert sorted(unit.syllable for unit in voice.bank.units()) == ["kʰɤ", "mɔŋ", "tɕɛp", "ŋɯn"]
    assert [choice.substitute for choice in choose(voice, "งึน แจง มอบ")] == [None] * 3


def test_empty_numbers_and_aliases_are_worked_out(tmp_path):
    import_bank(write(tmp_path / "in", {"sa.wav": wav("さ"), "oto.ini": b"sa.wav=,,,,,"}), tmp_path / "bank")
    hiss, vowel = Bank(tmp_path / "bank").sounds
    true_hiss = speech("さ")[1][0]
    assert (hiss.name, vowel.name, vowel.holds) == ("s", "a", True)
    assert hiss.end_s - hiss.start_s == pytest.approx(true_hiss.end_s - true_hiss.start_s, abs=0.04)


def test_faulty_entries_are_named_and_the_rest_are_kept(tmp_path):
    (tmp_path / "outside.wav").write_bytes(wav("み"))
    lines = line("a.wav", "ka", "か", 1) + "b.wav=ki,x\nbad.wav=ku,1\n../outside.wav=mi,1\nlate.wav=ke,99999,1,1,1\n"
    files = {"a.wav": wav("か"), "bad.wav": b"RIFF", "late.wav": wav("け"), "oto.ini": lines.encode()}
    report = import_bank(write(tmp_path / "in", files), tmp_path / "bank")
    assert report.added == 1
    for part in ("oto.ini, line 2", "bad.wav: left out", "missing, such as ../outside.wav", "late.wav: left out"):
        assert part in "\n".join(report.problems)


@pytest.mark.parametrize(
    ("files", "message"), [({"a.wav": b""}, "no oto.ini"), ({"oto.ini": "a.wav=привет,1".encode()}, "aren't kana")]
)
def test_what_is_no_bank_is_refused(tmp_path, files, message):
    with pytest.raises(LivesingError, match=message):
        import_bank(write(tmp_path / "in", files), tmp_path / "bank")
    assert not (tmp_path / "bank").exists()


@pytest.mark.parametrize(
    ("alphabet", "alias", "expected"),
    [
        ("ja", "a かC4", "a k a"),
        ("ja", "- きゃ", "# kʲ a"),
        ("ja", "n は", "ɴ h a"),
        ("ja", "a n", "a n"),
        ("ja", "o R", "o #"),
        ("ja", "shi2", "ɕ i"),
        ("ja", "ヴぁ", "v a"),
        ("ja", "a あ息", None),
        ("ja", "ky", None),
        ("en", "ih n7", "ɪ n"),
        ("en", "b ay", "b aɪ"),
        ("en", "t -4", "t #"),
        ("th", "-kra", "# k r a"),
        ("th", "ad", "a t̚"),
        ("th", "a d", "a d"),
        ("th", "g6", "ŋ ɯa"),
        ("th", "I-", "aj #"),
    ],
)
def test_aliases(alphabet, alias, expected):
    found = parse_alias(alias, alphabet)
    spelled = found and " ".join(
        ["#"] * found.from_silence + list(map("".join, found.symbols)) + ["#"] * found.to_silence
    )
    assert spelled == expected


@given(st.text("a.wav=,-019e \n#か"))
def test_any_oto_is_read(text):
    for entry in oto.parse_oto(text)[0]:
        assert entry.end_s(1.0) <= 1.0
        assert all((alias := parse_alias(entry.alias, each)) is None or alias.symbols for each in ALPHABETS)


AUDIO = Audio(speech("ลาม")[0], RATE_HZ)
ANALYSIS = analyse(AUDIO)
SECONDS = st.integers(-10, 25).map(lambda step: step / 20)


@given(
    st.lists(
        st.tuples(
            st.sampled_from(["-ka", "a k", "a ka", "kra", "an-", "a-", "a", "I", "a i", "m n", "kIn", "- k"]),
            *[SECONDS] * 4,
        ),
        max_size=6,
    )
)
def test_any_entries_give_phones_in_order_inside_the_recording(rows):
    entries = [(oto.OtoEntry("a.wav", *row), parse_alias(row[0], "th")) for row in rows]
    phones, _, pauses_s = timeline(entries, ANALYSIS, AUDIO.duration_s, "th")
    edges_s = [0.0, *(time_s for phone in phones for time_s in (phone.start_s, phone.end_s)), AUDIO.duration_s]
    assert edges_s == sorted(edges_s)
    assert not phones or all(sound.end_s > sound.start_s for sound in mark(AUDIO, ANALYSIS, phones, pauses_s).sounds)


@pytest.mark.parametrize(
    ("name", "alphabet"),
    [("de_vccv", "x-sampa"), ("en_arpa", "en"), ("ja_cv", "ja"), ("ja_cvvc", "ja"), ("ja_vcv", "ja")],
)
def test_real_configs_are_understood(outside_data, name, alphabet):
    with open_archive(outside_data / "voices/utau-configs" / name) as archive:
        usual = oto.usual_affixes(archive)
        texts = [text for path in archive.named("oto.ini") if (text := oto.read_text(archive, path))]
    aliases = [entry.alias for entry in oto.parse_oto(texts[-1])[0]]
    affix = find_affix(aliases, usual, list(ALPHABETS))
    aliases = [strip(alias, affix) for alias in aliases]
    assert likeliest_alphabet(aliases, list(ALPHABETS)) == alphabet
    assert understood_share(aliases, alphabet) > 0.88


def test_a_real_vcv_bank_sings_in_tune(outside_data, tmp_path):
    assert import_bank(outside_data / "voices/utau-vcv-alys", tmp_path / "bank").added == 30
    voice = open_voice(tmp_path / "bank")
    assert (round(voice.speaking_key), voice.bank.about["author"]) == (61, "VoxWave S.A.S.")
    assert [choice.substitute for choice in choose(voice, "さくらのはなん")] == [None] * 7
    for key in (49, 73):
        assert [median_key(note) for note in held(voice, "さくらん", key)] == pytest.approx([key] * 4, abs=0.05)
