"""Find and replace in a lyric that has been read. What isn't replaced keeps its holds and hand-made readings."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

from livesing.errors import LivesingError
from livesing.lyrics.model import Lyrics, Syllable

Reader = Callable[[str], Lyrics]


def replaced(lyrics: Lyrics, find: str, instead: str, read: Reader) -> Lyrics | None:
    """None if `find` isn't there. In a script with spaces, whole words are taken if there are any."""
    whole = re.compile(rf"(?<!\w){re.escape(find)}(?!\w)", re.IGNORECASE)
    has_case = find.lower() != find.upper()
    is_word = has_case and any(whole.search(line.text) for line in lyrics.lines)
    pattern = whole if is_word else re.compile(re.escape(find), re.IGNORECASE)
    if not any(pattern.search(line.text) for line in lyrics.lines):
        return None
    lines, syllables = list(lyrics.lines), []
    for index, group in groupby(lyrics.syllables, key=lambda syllable: syllable.line):
        text, sung = lines[index].text, list(group)
        for found in reversed(list(pattern.finditer(text))):
            text, sung = _spliced(text, sung, found.span(), instead, read)
        lines[index] = replace(lines[index], text=text)
        syllables += [replace(syllable, line=index) for syllable in sung]
    while syllables and syllables[0].hold:
        del syllables[0]
    if not syllables:
        raise LivesingError(f"replacing {find!r} would leave no words to sing. Give something to sing instead.")
    return replace(lyrics, lines=tuple(lines), syllables=tuple(syllables))


def _spliced(
    text: str, sung: list[Syllable], span: tuple[int, int], instead: str, read: Reader
) -> tuple[str, list[Syllable]]:
    """Every syllable that the span touches is read again, with the new text in its middle."""
    touched = [each.span for each in sung if each.span[0] < span[1] and each.span[1] > span[0]]
    start, end = min(span[0], *(at for at, _ in touched), len(text)), max(span[1], *(at for _, at in touched), 0)
    written = text[start : span[0]] + instead + text[span[1] : end]
    new: list[Syllable] = []
    if re.search(r"[^\W_]", written):
        piece = read(" ".join(written.split()))
        first = start + len(written) - len(written.lstrip())
        written = " " * (first - start) + piece.lines[0].text + " " * written[-1].isspace()
        new = [_shifted(each, first) for each in piece.syllables]
    after = [_shifted(each, len(written) - (end - start)) for each in sung if each.span[0] >= end]
    return text[:start] + written + text[end:], [*(each for each in sung if each.span[1] <= start), *new, *after]


def _shifted(syllable: Syllable, by: int) -> Syllable:
    return replace(syllable, span=(syllable.span[0] + by, syllable.span[1] + by))
