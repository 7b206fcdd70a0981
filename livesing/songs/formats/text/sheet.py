"""A song sheet, as typed or pasted, to the lines that are sung and their order."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise

from livesing.errors import LivesingError
from livesing.lyrics.model import MAX_CHARACTERS, Line, Lyrics, Syllable
from livesing.songs.formats.text import chord_symbols, chordpro, lrc
from livesing.songs.formats.text.marks import EVERYTHING, LAST_STANZA, Mark, is_instrumental, leading_label, read_mark

MAX_LINES = 20_000  # as written, and again with repeats written out
MAX_SYLLABLES = 300_000


@dataclass(frozen=True, slots=True)
class _SungLine:
    index: int  # of the source line
    section: str | None
    starts_section: bool = False


@dataclass
class _Section:
    mark: Mark
    steps: list[_SungLine] = field(default_factory=list)
    first_stanza: int | None = None  # how many steps came before its first blank line
    starts_with_blank: bool = False


def read_sheet(text: str, read: Callable[[str], Lyrics], source: str) -> tuple[str | None, Lyrics]:
    """The sheet's title, if it gives one, and its lyric. `read` pronounces lyric mark-up."""
    if len(text) > MAX_CHARACTERS or text.count("\n") > 2 * MAX_LINES:
        raise LivesingError(
            f"{source}: too long; a lyric may have {MAX_CHARACTERS:,} characters and {MAX_LINES:,} lines. "
            "Split it into songs."
        )
    lines = re.split("\r\n|[\n\r\x0b\x0c\x1c-\x1e\x85\u2028\u2029]", unicodedata.normalize("NFC", text))
    title, rows = lrc.read_lrc(lines) if lrc.is_lrc(lines) else (None, list(enumerate(lines)))
    _check_lines(len(rows) // 2, source)
    marks = _marks([line for _, line in rows], is_chordpro=source.lower().endswith(chordpro.SUFFIXES))
    arranger = _Arranger([(index, mark) for (index, _), mark in zip(rows, marks, strict=True)], source)
    # Each line is read once, where it stands, so that the reader's messages give the user's line numbers.
    words = [""] * len(lines)
    for (index, _), mark in zip(rows, marks, strict=True):
        words[index] = mark.words
    lyrics = _in_order(read("\n".join(words)), arranger.steps, source)
    title = title or next((mark.title for mark in marks if mark.title), None)
    return title, replace(lyrics, warnings=(*lyrics.warnings, *arranger.warnings))


def _check_lines(count: int, source: str) -> None:
    if count > MAX_LINES:
        raise LivesingError(f"{source}: more than {MAX_LINES:,} lines, counting repeats. Split it into songs.")


def _marks(lines: list[str], *, is_chordpro: bool) -> list[Mark]:
    directives = chordpro.directives(lines)
    is_chordpro = is_chordpro or bool(directives)
    # Invisible characters would hide a label or a chord line.
    kept = [re.sub("^[\u200b\u200e\u200f\u2060\ufeff]+", "", line.strip()).rstrip("\u200b").strip() for line in lines]
    lines = ["" if at in directives or line[:1] == "#" else line for at, line in enumerate(kept)]
    lines = [chordpro.plain(line) for line in lines] if is_chordpro else lines
    chord_lines = {at: found for at, line in enumerate(lines) if (found := chord_symbols.chords_of(line))}
    has_chords = any(
        not chord_symbols.could_be_words(lines[at], found) and not re.fullmatch(r"\[[A-H]\d?\]", lines[at])
        for at, found in chord_lines.items()
    ) or any(re.search(r"\[[A-G][^][]{0,6}\][^\s]", line) for line in lines)
    bare = [
        chord for at, line in enumerate(lines) if at not in chord_lines for chord in chord_symbols.bare_chords(line)
    ]
    has_bare_chords = len(bare) >= 3 and len(set(bare)) >= 2

    def mark(at: int, line: str) -> Mark:
        if at in directives or not line:
            return directives.get(at, Mark(is_blank=not kept[at]))
        if (at in chord_lines and has_chords) or chord_symbols.is_tablature(line):
            return Mark()
        if (label := leading_label(line)) and (found := chord_symbols.chords_of(label[1])):  # noqa: SIM102
            if has_chords or not chord_symbols.could_be_words(label[1], found):
                return Mark(label[0]) if not is_instrumental(label[0]) else Mark(is_blank=True)
        if at not in chord_lines:
            line = chord_symbols.without_bracketed_chords(line, on_chord_sheet=has_chords).strip() or line
        found_mark = read_mark(line)
        words = re.sub(r"\[[^][]*\]", "", found_mark.words) if is_chordpro else found_mark.words
        words = chord_symbols.without_bare_chords(words) if has_bare_chords else words
        words = " ".join(words.split()).lstrip("#")
        if has_chords and chord_symbols.chords_of(words):
            words = ""
        return replace(found_mark, words=words if re.search(r"\w", words) else "")

    marks = [mark(at, line) for at, line in enumerate(lines)]
    return _single_spaced(marks)


def _single_spaced(marks: list[Mark]) -> list[Mark]:
    """Some pages paste with a blank after every line, so that only longer gaps part stanzas."""
    gaps = [len(list(run)) if blank else 0 for blank, run in groupby(marks, key=lambda mark: mark.is_blank)]
    touching = any(not earlier.is_blank and not later.is_blank for earlier, later in pairwise(marks))
    if touching or gaps[:-1].count(1) < 2 or max(gaps[1:-1], default=0) < 2:
        return marks
    return [marks[0], *(Mark() if mark.is_blank and not before.is_blank else mark for before, mark in pairwise(marks))]


def _key(label: str) -> str:
    key = re.sub(r"[\s:.-]|^ท่อน(?=\D)", "", label.casefold().partition(":")[0]).replace("＊", "*")
    return "chorus" if re.fullmatch("refrain|hook|припев|ฮุ[้๊]?[กค]|สร้อย|サビ", key) else key


class _Arranger:
    """Follows labels and repeats down the sheet."""

    def __init__(self, rows: list[tuple[int, Mark]], source: str) -> None:
        self.steps: list[_SungLine] = []
        self.warnings: list[str] = []
        self._source = source
        self._known: dict[str, _Section] = {}
        self._open: _Section | None = None
        self._stanza: list[_SungLine] = []
        self._stanza_ended = False
        marks = [mark for _, mark in rows]
        first = next((mark for mark in marks if mark.label or mark.words), Mark())
        # Where only choruses are labelled, an unlabelled stanza is a verse and no part of the chorus above it.
        self._all_labelled = bool(first.label) and len({_key(m.label) for m in marks if m.label and not m.is_star}) > 1
        self._words = {index: mark.words for index, mark in rows}
        for index, mark in rows:
            self._follow(index, mark)
        self._close()

    def _follow(self, index: int, mark: Mark) -> None:
        if mark.is_blank:
            self._blank()
        if mark.label and self._open and self._open.mark.opens and not mark.opens and not self._open.steps:
            mark = replace(mark, label=None)  # a comment that names the block again
        if mark.label:
            self._close(replaced_by=mark)
            self._open = _Section(replace(mark, times=1) if mark.words or is_instrumental(mark.label) else mark)
            self._stanza_ended = True
        if mark.words:
            if not mark.label and self._stands_for_its_stanza(mark.words):
                self._close()
            for _ in range(min(mark.times, MAX_LINES + 1)):
                self._sing(index)
        elif mark.times > 1 and not (mark.label or mark.recalls):
            if self._open and not self._open.steps:
                self._open.mark = replace(self._open.mark, times=mark.times)
            else:
                self._again(self._stanza, mark.times - 1)
        if mark.closes:
            self._close()
        if mark.recalls and not mark.opens:
            self._close()
            for _ in range(1 if mark.words else min(mark.times, 100)):
                for name in mark.recalls:
                    self._recall(name, index)

    def _stands_for_its_stanza(self, words: str) -> bool:
        """A lone * that was defined above is a repeat, unless its stanza is written out again under it."""
        section = self._open
        earlier = (
            section and section.mark.is_star and not section.steps and self._known.get(_key(section.mark.label or ""))
        )
        return bool(earlier and self._words[earlier.steps[0].index][:6] != words[:6])

    def _sing(self, index: int) -> None:
        section = self._open
        step = _SungLine(index, section.mark.label, not section.steps) if section else _SungLine(index, None)
        if self._stanza_ended:
            self._stanza, self._stanza_ended = [], False
        for steps in (self.steps, self._stanza, section.steps if section else []):
            steps.append(step)
        _check_lines(len(self.steps), self._source)

    def _blank(self) -> None:
        self._stanza_ended = True
        section = self._open
        if not section or section.mark.opens:
            return
        label = section.mark.label or ""
        earlier = self._known.get(_key(label))
        if section.steps:
            section.first_stanza = section.first_stanza or len(section.steps)
            if section.mark.is_star or (section.mark.times > 1 and not self._all_labelled):
                self._close()
        elif is_instrumental(label) or (earlier and not earlier.starts_with_blank and _key(label) != "verse"):
            self._close()
        else:
            section.starts_with_blank = True

    def _close(self, replaced_by: Mark | None = None) -> None:
        section, self._open = self._open, None
        self._stanza_ended = True
        if not section:
            return
        key = _key(section.mark.label or "")
        if section.steps:
            self._again(section.steps, section.mark.times - 1)
            if not self._all_labelled and not section.mark.opens:
                section.steps = section.steps[: section.first_stanza]
            for name in (key, *map(_key, section.mark.recalls if section.mark.opens else ())):
                self._known[name] = section
        elif (earlier := self._named(key)) and not (
            replaced_by and replaced_by.opens and _key(replaced_by.recalls[0]) == key
        ):
            # A label with nothing under it stands for the section of that name.
            self._again(earlier.steps, section.mark.times)

    def _named(self, key: str) -> _Section | None:
        return self._known.get(key) or self._known.get(key + "1")

    def _recall(self, name: str, index: int) -> None:
        if name in (EVERYTHING, LAST_STANZA):
            self._again(self.steps if name == EVERYTHING else self._stanza, 1)
        elif section := self._named(_key(name)):
            self._again(section.steps, 1)
        elif len(self.warnings) < 20:
            self.warnings.append(
                f"{self._source}, line {index + 1}: nothing above is marked {name}, so it isn't repeated. "
                f"Put {name} before the first line to repeat."
            )

    def _again(self, steps: list[_SungLine], times: int) -> None:
        _check_lines(len(self.steps) + len(steps) * times, self._source)
        self.steps += steps * times


def _in_order(lyrics: Lyrics, steps: list[_SungLine], source: str) -> Lyrics:
    read: dict[int, list[tuple[Line, list[Syllable]]]] = {}
    for at, sung in groupby(lyrics.syllables, key=lambda syllable: syllable.line):
        read.setdefault(lyrics.lines[at].number - 1, []).append((lyrics.lines[at], list(sung)))
    if sum(len(sung) for step in steps for _, sung in read.get(step.index, ())) > MAX_SYLLABLES:
        raise LivesingError(f"{source}: more than {MAX_SYLLABLES:,} syllables, counting repeats. Split it into songs.")
    lines: list[Line] = []
    syllables: list[Syllable] = []
    starts_section = False
    for step in steps:
        starts_section = starts_section or step.starts_section
        for line, own in read.get(step.index, ()):
            at = len(lines)
            syllables += own if own[0].line == at else [replace(syllable, line=at) for syllable in own]
            lines.append(replace(line, section=step.section, starts_section=starts_section and bool(step.section)))
            starts_section = False
    return replace(lyrics, lines=tuple(lines), syllables=tuple(syllables))
