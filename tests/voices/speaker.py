"""Recordings whose truth is known: espeak-ng says each syllable, and reports where its phones are."""

import functools
from dataclasses import replace

import numpy as np
import soundfile
import soxr

from livesing.engine.settings import PLAIN
from livesing.lyrics.reader import read_lyrics
from livesing.render.render import Rendering, render_array
from livesing.songs.model import Melody, Note
from livesing.voices.prepare import prepare
from livesing.voices.spoken.espeak import say

RATE_HZ = 22_050
WORDS = ("มา สี ตาม", "นอน คาง ปู", "ดี ลม ซอ", "กิน ฟ้า หมู", "เสา ตอน นา", "สาม มี ตู้")


@functools.cache
def speech(text, pitch=76):
    """The samples, and each phone's sound with its times."""
    parts, sounds, at_s = [np.zeros(RATE_HZ // 4, np.float32)], [], 0.25
    for syllable in read_lyrics(text).syllables:
        take = say(replace(syllable, text=""), pitch)
        sounds += [each._replace(start_s=each.start_s + at_s, end_s=each.end_s + at_s) for each in take.sounds]
        parts += [take.samples, np.zeros(RATE_HZ // 8, np.float32)]
        at_s += (len(parts[-2]) + len(parts[-1])) / RATE_HZ
    samples = np.concatenate([*parts, parts[0]])
    return samples + np.random.default_rng(0).normal(0, 1e-4, len(samples)).astype(np.float32), sounds


def record(path, text, *, pitch=76, rate_hz=RATE_HZ, words=True, change=lambda samples: samples):
    path.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(path, change(soxr.resample(speech(text, pitch)[0], RATE_HZ, rate_hz)), rate_hz)
    if words:
        path.with_suffix(".txt").write_text(text, encoding="utf-8")
    return path


def record_all(folder, texts=WORDS, pitch=76):
    for index, text in enumerate(texts):
        record(folder / f"{pitch}-{index}.wav", text, pitch=pitch)
    return folder


def held(voice, text, key, seconds=0.8):
    """The middle of each syllable, sung plainly on one key."""
    lyrics = read_lyrics(text)
    melody = Melody(tuple(Note(0.5 + (seconds + 0.4) * at, seconds, key) for at in range(len(lyrics.syllables))))
    sound = render_array(prepare(lyrics, voice).packed, melody, Rendering(PLAIN)).mean(axis=0)
    assert np.isfinite(sound).all()
    return [
        sound[int((note.start_s + 0.25) * 48_000) : int((note.start_s + seconds - 0.25) * 48_000)]
        for note in melody.notes
    ]


def choose(voice, text, keys=None):
    return voice.choose(read_lyrics(text).syllables, keys, lambda done, total: None)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
