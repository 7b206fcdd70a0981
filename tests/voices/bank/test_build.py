import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from harness.banks import vowel_errors_s
from livesing.errors import LivesingError
from livesing.lyrics.reader import read_lyrics
from livesing.voices.bank.build import TextOptions, build
from livesing.voices.bank.reader import Bank
from livesing.voices.bank.schema import UNFINISHED
from livesing.voices.bank.writer import writing
from livesing.voices.speech.audio import BadTake
from livesing.voices.spoken.espeak import say
from tests.voices.speaker import WORDS, contents, record, record_all, speech


def rows(bank, query):
    with closing(sqlite3.connect(bank / "index.sqlite")) as index:
        return index.execute(query).fetchall()


def vowel_starts_s(bank):
    query = "SELECT source, source_start_s + vowel_start_s FROM units JOIN takes ON take = id ORDER BY take, position"
    starts_s = {}
    for source, start_s in rows(bank, query):
        starts_s.setdefault(source, []).append(start_s)
    return starts_s


def true_starts_s(text, pitch=76):
    return [sound.start_s for sound in speech(text, pitch)[1] if sound.role == "vowel"]


def test_vowels_are_found_without_labels(built_bank):
    found = vowel_starts_s(built_bank)
    errors_s = [np.subtract(found[f"99-{at}.wav"], true_starts_s(text, 99)) for at, text in enumerate(WORDS)]
    assert np.mean(np.abs(errors_s) < 0.04) > 0.8


def test_the_index_describes_each_unit(built_bank):
    query = "SELECT syllable, tone, pitch_hz, units.duration_s, file FROM units JOIN takes ON take = id"
    units = rows(built_bank, f"{query} WHERE source = '99-0.wav'")
    assert [unit[:2] for unit in units] == [("maː", "mid"), ("siː", "rising"), ("taːm", "mid")]
    assert all(
        150 < hz < 165 and 0.2 < seconds < 0.8 and (built_bank / file).is_file() for *_, hz, seconds, file in units
    )
    assert Bank(built_bank).about == {"author": "Dao", "licence": "CC0"}


def test_any_format_rate_and_level_comes_out_alike(tmp_path):
    for at, (suffix, rate_hz, gain) in enumerate(
        [(".wav", 8000, 1), (".FLAC", 96_000, 0.02), (".mp3", 44_100, 2), (".ogg", 32_000, 0.3)]
    ):
        # The voice is in the second channel only.
        record(
            tmp_path / f"in/{at}{suffix}",
            WORDS[at],
            rate_hz=rate_hz,
            change=lambda x, gain=gain: np.outer(x, (0, gain)),
        )
    assert build(tmp_path / "in", tmp_path / "bank").added == 4
    vowels = [sound for sound in Bank(tmp_path / "bank").sounds if sound.role == "vowel"]
    assert len(vowels) == 12
    assert all(abs(sound.pitch_hz - 120) < 4 and abs(sound.level_db + 24) < 6 for sound in vowels)


def test_bad_takes_are_named_and_the_rest_are_kept(tmp_path):
    folder, noise = record_all(tmp_path / "in"), np.random.default_rng(1).normal
    record(folder / "clipped.wav", "มา นา", change=lambda x: np.clip(x, -0.6 * x.max(), 0.6 * x.max()))
    record(folder / "ruined.wav", "มา ดี", change=lambda x: np.clip(100 * x, -1, 1))
    record(folder / "noisy.wav", "สี นา", change=lambda x: x + noise(0, 0.012, len(x)))
    record(folder / "silent.wav", "มา", change=lambda x: x * 0)
    record(folder / "wordless.wav", "ดี", words=False)
    record(folder / "wrong.wav", "สี ซอ ฟ้า สาม เสา").with_suffix(".txt").write_text("นม", encoding="utf-8")
    record(folder / "broken.wav", "ปู").write_bytes(b"RIFF\0\0\0\0WAVEjunk")
    report = build(folder, tmp_path / "bank")
    said = "\n".join(report.problems)
    for name, cause in [
        ("clipped", "kept, but it is clipped"),
        ("ruined", "left out, as it is clipped"),
        ("silent", "left out, as it is silent"),
        ("wordless", "left out, as it has no words"),
        ("broken", "left out, as it is damaged"),
    ]:
        assert f"{name}.wav: {cause}" in said
    assert any(problem.startswith("noisy.wav") and "it is noisy" in problem for problem in report.problems)
    assert any(problem.startswith("wrong.wav") and "match its text" in problem for problem in report.problems)
    assert {f"76-{at}.wav" for at in range(6)} | {"clipped.wav"} <= set(vowel_starts_s(tmp_path / "bank"))


def test_a_bank_is_added_to_and_corrected(bank, tmp_path):
    take = record(tmp_path / "more/50-0.wav", "งู ยาย")
    take.with_suffix(".txt").write_text("นู ยาย", encoding="utf-8")
    assert build(take.parent, bank).added == 1
    take.with_suffix(".txt").write_text("งู ยาย", encoding="utf-8")
    assert build(take.parent, bank).added == 1
    assert build(take.parent, bank).present == 1
    syllables = [unit.syllable for unit in Bank(bank).units()]
    assert (len(syllables), syllables[-2:]) == (38, ["ŋuː", "jaːj"])
    assert len(list((bank / "audio").iterdir())) == 13


def test_a_killed_build_leaves_the_bank_as_it_was_and_resumes(bank, tmp_path):
    folder, before = record_all(tmp_path / "more", WORDS[:4]), contents(bank)
    script = (
        "import os, sys, pathlib; from livesing.voices.bank.build import build\n"
        "build(*map(pathlib.Path, sys.argv[1:]), watch=lambda *step: step[:2] == ('Marking', 2) and os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", script, folder, bank]).returncode == 9
    assert before.items() <= contents(bank).items()
    assert len(Bank(bank).takes) == 12
    report = build(folder, bank)
    assert (report.present, report.added, len(Bank(bank).takes)) == (2, 2, 16)
    assert not list(bank.glob(f"{UNFINISHED}*"))


def test_a_corrupt_recording_changes_nothing(bank, tmp_path):
    sounds = Bank(bank).sounds
    record(tmp_path / "more/50-0.wav", WORDS[0]).write_bytes(b"\xff" * 999)
    assert build(tmp_path / "more", bank).skipped == 1
    assert Bank(bank).sounds == sounds


def test_marks_that_a_reader_would_refuse_are_never_written(bank):
    syllables = read_lyrics("มา").syllables
    take = say(syllables[0], 76)
    take.sounds[0] = take.sounds[0]._replace(start_s=-1.0)
    with writing(bank) as writer, pytest.raises(BadTake):
        writer.add(take, syllables, source="a.wav", audio_digest="0" * 24, digest="0" * 24)
    assert len(Bank(bank).takes) == 12


def test_two_builds_cannot_share_a_bank(bank, tmp_path):
    record(tmp_path / "more/a.wav", "มา")
    with writing(bank), pytest.raises(LivesingError, match="another build"):
        build(tmp_path / "more", bank)


def test_other_folders_are_not_written_into(tmp_path):
    record(tmp_path / "a.wav", "มา")
    with pytest.raises(LivesingError, match="isn't a voicebank"):
        build(tmp_path, tmp_path)


def textgrid(spans):
    intervals = "".join(
        f'intervals [{at}]:\nxmin = {a}\nxmax = {b}\ntext = "{name}"\n' for at, (a, b, name) in enumerate(spans, 1)
    )
    return (
        'File type = "ooTextFile"\nObject class = "TextGrid"\nxmin = 0\nxmax = 9\ntiers? <exists>\nsize = 1\nitem []:\n'
        f'item [1]:\nclass = "IntervalTier"\nname = "tier"\nxmin = 0\nxmax = 9\n'
        f"intervals: size = {len(spans)}\n{intervals}"
    )


def festival(spans):
    rows, last_s = ["#"], 0.0
    for start_s, end_s, name in spans:
        rows += [f"{start_s} 125 pau"] * (start_s > last_s) + [f"{end_s} 125 {name}"]
        last_s = end_s
    return "\n".join(rows)


LABELS = {
    "a.TextGrid": textgrid,
    "a.lab": festival,
    "A.LAB": lambda spans: "".join(f"{a * 1e7:.0f} {b * 1e7:.0f} {name}\n" for a, b, name in spans),
    "a.labels.txt": lambda spans: "".join(f"{a}\t{b}\t{name}\n".replace(".", ",") for a, b, name in spans),
}


@pytest.mark.parametrize("name", LABELS)
@pytest.mark.parametrize("words", [True, False])
def test_phone_labels_are_followed(tmp_path, name, words):
    record(tmp_path / "in/a.wav", WORDS[0], words=words)
    # Late by more than the aligner would ever be.
    spans = [(round(each.start_s + 0.06, 4), round(each.end_s + 0.06, 4), each.name) for each in speech(WORDS[0])[1]]
    (tmp_path / "in" / name).write_text(LABELS[name](spans), encoding="utf-16" if "Grid" in name else "utf-8")
    build(tmp_path / "in", tmp_path / "bank")
    assert vowel_starts_s(tmp_path / "bank")["a.wav"] == pytest.approx(np.add(true_starts_s(WORDS[0]), 0.06), abs=1e-3)


def test_word_labels_pick_words_out_of_a_longer_take(tmp_path):
    record(tmp_path / "in/a.wav", WORDS[0], words=False)
    first, last = speech(WORDS[0])[1][2:4]
    (tmp_path / "in/a.txt").write_text(f"{first.start_s}\t{last.end_s}\tสี\n", encoding="utf-8")
    build(tmp_path / "in", tmp_path / "bank")
    assert [unit.syllable for unit in Bank(tmp_path / "bank").units()] == ["siː"]
    assert vowel_starts_s(tmp_path / "bank")["a.wav"] == pytest.approx([last.start_s], abs=0.04)


def test_real_speech_is_aligned_with_its_labels_withheld(outside_data, tmp_path):
    folder = outside_data / "voices/russian-speech"
    assert build(folder, tmp_path / "bank", TextOptions(use_labels=False)).problems == []
    errors_s = np.concatenate(list(vowel_errors_s(tmp_path / "bank", folder / "lab").values()))
    assert np.mean(np.abs(errors_s) <= 0.02) >= 0.85
