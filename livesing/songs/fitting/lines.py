"""Timed words to lines of lyric mark-up."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

from livesing.lyrics.reader import one_note_each
from livesing.songs.score import Cue

_LONG_LINE = 14  # cues
_LONGEST_MARKED_LINE = 80  # cues, on average; beyond it the marks are only the ends of verses
_LONGEST_LINE_CHARACTERS = 400
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3000-\u9fff\uff00-\uffef]")
# A slot or a {reading} written under a note is meant. Other mark-up characters are accidents.
_MARK_UP = re.compile(r"(\$[A-Za-z]\w*|(?<=[\w$\u0e31-\u0e4e])\{[^{}]+\})|[][#|_{}]")
_VOWELS = "aeiouyаеёиоуыэюя"


@dataclass
class CueLine:
    pieces: list[tuple[int, str]] = field(default_factory=list)  # a cue's index, and its text in this line
    section: str | None = None

    @property
    def text(self) -> str:
        return "".join(text for _, text in self.pieces)


def cue_lines(cues: Sequence[Cue], pauses: Sequence[float]) -> list[CueLine]:
    """Lines as the file marks them. If it marks none, they end at pauses (0 to 1, before each cue) and punctuation."""
    lines = [CueLine()]
    size = 0
    for index, cue in enumerate(cues):
        label = re.fullmatch(r"\s*\[([^][]+)\]\s*", cue.text)
        if cue.section or label:
            lines.append(CueLine(section=label[1] if label else re.sub(r"[][\n]", "", cue.section or "")))
        for row, text in enumerate(() if label else cue.text.split("\n")):
            if row or (size > _LONGEST_LINE_CHARACTERS and (text[:1] == " " or size > 2 * _LONGEST_LINE_CHARACTERS)):
                lines.append(CueLine(section=None if lines[-1].text.strip() else lines[-1].section))
            if text := re.sub(r"\s+", " ", _MARK_UP.sub(lambda kept: kept[1] or "", text.replace("‿", " "))):
                size = size + len(text) if lines[-1].pieces else len(text)
                lines[-1].pieces.append((index, text))
    lines = [line for line in lines if line.text.strip()]
    marks_lines = sum("\n" in cue.text for cue in cues) * _LONGEST_MARKED_LINE >= len(cues)
    return lines if marks_lines else [short for line in lines for short in _broken(line, pauses)]


def _broken(line: CueLine, pauses: Sequence[float]) -> list[CueLine]:
    pieces = line.pieces

    def fitness(at: int) -> float:
        before, after = pieces[at - 1][1], pieces[at][1]
        if not (before.endswith(" ") or after.startswith(" ") or _UNSPACED.match(after)):
            return -9.0
        stop = before.rstrip(" \"”’')")[-1:]
        punctuation = 0.6 if stop in tuple(".!?;:。") else 0.35 if stop in tuple(",、—") else 0.0
        capital = after.lstrip(" \"“‘’'(")[:1].isupper()
        return 0.8 * pauses[pieces[at][0]] + punctuation + 0.3 * capital + 0.2 * (capital and punctuation > 0)

    def cut(start: int, end: int) -> list[int]:
        size = end - start
        scores = {at: fitness(at) - 0.4 * abs((at - start) / size - 0.5) for at in range(start + 3, end - 2)}
        at = max(scores, key=scores.__getitem__, default=start)
        if not scores or scores[at] < (-1 if size > _LONG_LINE else 0.9 if size > 9 else 1.2):
            return [end]
        return cut(start, at) + cut(at, end)

    ends = cut(0, len(pieces))
    spans = pairwise([0, *ends])
    return [CueLine(pieces[start:end], None if start else line.section) for start, end in spans]


def marked_up(line: CueLine, notes_of: Callable[[int], int], forced: set[int]) -> str:
    """The line, with each word marked so that it is sung as the file splits it.

    Thai and Japanese are left to read naturally, except before the `forced` cues.
    """
    words: list[list[tuple[int, str]]] = [[]]
    for index, text in line.pieces:
        elided = notes_of(index) == 1 and _is_elision(text)
        text = re.sub(r"(?<=\S) (?=\S)", "\0", text) if elided else text
        for row, piece in enumerate(text.split(" ")):
            if row:
                words.append([])
            if piece:
                words[-1].append((index, piece.replace("\0", " ")))
    return " ".join(_word(word, notes_of, forced) for word in words if word)


def _word(pieces: list[tuple[int, str]], notes_of: Callable[[int], int], forced: set[int]) -> str:
    text = "".join(piece for _, piece in pieces)
    if _UNSPACED.search(text) or re.search(r"[{$\d]", text):
        return "".join("-" * (index in forced and at > 0) + piece for at, (index, piece) in enumerate(pieces))
    sung: list[str] = []
    for _, piece in pieces:
        if sung and not (any(map(str.isalpha, piece)) and any(map(str.isalpha, sung[-1]))):
            sung[-1] += piece
        else:
            sung.append(piece)
    nuclei = sum(is_vowel for is_vowel, _ in groupby(_bare(text), key=_VOWELS.__contains__))
    # A whole word on one cue keeps its own syllables, unless it is a short one that has to fit a single note.
    if len(sung) == 1 and " " not in text and (notes_of(pieces[0][0]) > 1 or not 1 <= nuclei <= 2 or "-" in text):
        return text
    last = sung[-1].rstrip('.,;:!?…—"”»)')
    return one_note_each([*sung[:-1], last]) + sung[-1][len(last) :]


def _is_elision(text: str) -> bool:
    """Words that run together, vowel into vowel, as one sung syllable."""
    words = [re.sub(r"\W", "", _bare(word)) for word in text.split()]
    joins = [(before[-1:], after.removeprefix("h")[:1]) for before, after in pairwise(words)]
    nuclei = sum(is_vowel for is_vowel, _ in groupby("".join(words).replace("h", ""), key=_VOWELS.__contains__))
    return bool(joins) and nuclei == 1 and all(a and b and a in _VOWELS and b in _VOWELS for a, b in joins)


def _bare(text: str) -> str:
    return "".join(letter for letter in unicodedata.normalize("NFD", text.lower()) if not unicodedata.combining(letter))
