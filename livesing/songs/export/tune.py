"""Apple's TUNE text: one line for each phoneme, with its length and pitch.

Its phonemes are American English, so other sounds become the nearest of them.
"""

import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from livesing.lyrics.model import Syllable
from livesing.songs.fitting.fit import fit, holds_for_pedal
from livesing.songs.model import Song
from livesing.songs.note_groups import chords

_SOUNDS = {
    "AA": "aɑɒɐ", "AE": "æ", "AO": "ɔ", "AX": "əɜɘɵɚɝœø", "UX": "ʌɤ", "EH": "ɛe", "IH": "ɪʏ", "IX": "ɨ", "IY": "iy",
    "OW": "o", "UH": "ʊɯ", "UW": "uʉ",
    "b": "bɓ", "p": "p", "d": "dɗɖ", "t": "tʈ", "g": "gɡɣɟ", "k": "kqc", "f": "fɸ", "v": "vβʋ", "T": "θ", "D": "ð",
    "s": "s", "z": "z", "S": "ʃɕʂ", "Z": "ʒʑʐ", "h": "hxχçɦ", "m": "mɱ", "n": "nɲɳ", "N": "ŋɴ", "l": "lɫʎɭ",
    "r": "rɹɾʁʀɻɽ", "w": "wɰɥʍ", "y": "jʝ", "": "ʔ",
}  # fmt: skip
_SYMBOLS = {sound: symbol for symbol, sounds in _SOUNDS.items() for sound in sounds}
_AFFRICATES = {("t", "S"): "C", ("d", "Z"): "J"}
_DIPHTHONGS = {("AA", "IH"): "AY", ("AA", "UH"): "AW", ("EH", "IH"): "EY", ("AO", "IH"): "OY", ("OW", "UH"): "OW"}
_CONSONANT_MS = 60
_CONSONANTS_SHARE = 0.5  # of a short note, at most
_GLIDE_PERCENT = 90


def tune_text(song: Song) -> str:
    """A chord is sung on its top note."""
    fitted = holds_for_pedal(fit(song))
    assert fitted.melody
    groups, syllables = chords(fitted.melody.notes), fitted.lyrics.syllables
    lines = ["[[inpt TUNE]]"]
    now_ms = 0
    for at, (syllable, group) in enumerate(zip(syllables, groups, strict=True)):
        is_last = at + 1 == len(groups)
        start_ms = round(group.start_s * 1000)
        end_ms = round(1000 * (group.end_s if is_last else min(group.end_s, groups[at + 1].start_s)))
        if start_ms > now_ms:
            lines.append(f"% {{D {start_ms - now_ms}}}")
        if syllable.starts_word:
            lines.append("_")
        pitch_hz = 440 * 2 ** ((max(note.key for note in group.notes) - 69) / 12)
        target = f"P {pitch_hz:.1f}:0 {pitch_hz:.1f}:{_GLIDE_PERCENT}"
        timed = _timed(syllable, end_ms - start_ms, runs_on=not is_last and syllables[at + 1].hold)
        lines += [f"{symbol} {{D {length_ms}; {target}}}" for symbol, length_ms in timed]
        now_ms = end_ms
    return "\n".join((*lines, "[[inpt TEXT]]", ""))


def _timed(syllable: Syllable, note_ms: int, *, runs_on: bool) -> list[tuple[str, int]]:
    """The vowel takes what the consonants leave. Before a hold, the syllable's end waits for the hold's."""
    onset = [] if syllable.hold else _symbols(syllable.onset)
    vowel, *glides = _joined(_symbols(syllable.vowel), _DIPHTHONGS) or ["AX"]
    if runs_on:
        vowel = (_symbols(syllable.vowel) or ["AX"])[0]
    ending = [] if runs_on else [*glides, *_symbols(syllable.coda)]
    others = len(onset) + len(ending)
    each_ms = min(_CONSONANT_MS, int(note_ms * _CONSONANTS_SHARE / max(others, 1)))
    return [*((s, each_ms) for s in onset), (vowel, note_ms - others * each_ms), *((s, each_ms) for s in ending)]


def _symbols(phones: Sequence[str]) -> list[str]:
    symbols: list[str] = []
    for phone in phones:
        letters = (
            part
            for letter in phone
            for part in (letter if letter in _SYMBOLS else unicodedata.normalize("NFD", letter))
        )
        symbols += _joined([_SYMBOLS[letter] for letter in letters if _SYMBOLS.get(letter)], _AFFRICATES)
    return symbols


def _joined(symbols: list[str], pairs: dict[tuple[str, str], str]) -> list[str]:
    first = next(pairwise(symbols), ("", ""))
    return [pairs[first], *symbols[2:]] if first in pairs else symbols
