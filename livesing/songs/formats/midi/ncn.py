"""NCN, the Thai karaoke format: a MIDI file, a .lyr of words, and a .cur with a time for each character."""

import re
import struct
from dataclasses import replace

from livesing.base.text_files import read_bytes, read_text
from livesing.errors import LivesingError
from livesing.songs.formats.midi import smf
from livesing.songs.formats.midi.ncn_files import NcnFiles
from livesing.songs.formats.midi.reader import Sequencer
from livesing.songs.formats.parts import agreement
from livesing.songs.options import SongOptions
from livesing.songs.score import Cue, Score

HEADER_LINES = 4  # title, artist, key and a blank
MAX_NCN_BYTES = 200_000

_STEPS_PER_BEAT = 24
_MELODY_CHANNEL = 9
# Cursor values that a line's break takes, before the line and after it. Editors differ.
_LAYOUTS = ((0, 1), (1, 0), (0, 2), (0, 0))
_SURELY_STARTS_A_SYLLABLE = re.compile(r"(?<!\S)\w|[เ-ไ]|[ก-ฮ](?=[\u0e31\u0e34-\u0e39\u0e48-\u0e4bาำ])")
_NOT_WORDS = re.compile(r"\((?:ดนตรี|ญ|ช|พร้อม|ซ้ำ[^()]{0,12})\.?\)|^\s*[ญช][.:)]|^\W*(?:ดนตรี|intro|solo)\W*$", re.I)


def read_ncn(files: NcnFiles, options: SongOptions) -> Score:
    text = read_text(files.lyrics, encoding=options.encoding, language="th", limit_bytes=MAX_NCN_BYTES)
    title, *rest = text.rstrip("\n").split("\n")
    lines = rest[HEADER_LINES - 1 :]
    if not any(line.strip() for line in lines):
        raise LivesingError(f"{files.lyrics}: there are no words after its four header lines. Copy it again.")
    data = read_bytes(files.cursor, limit_bytes=MAX_NCN_BYTES)
    steps = list(struct.unpack_from(f"<{len(data) // 2}H", data))
    while steps and steps[-1] == 0xFFFF:
        steps.pop()
    characters = sum(map(len, lines))
    if len(steps) < 0.95 * characters:
        raise LivesingError(
            f"{files.cursor}: it times {len(steps)} characters, but {files.lyrics.name} has {characters}; "
            "it is cut short or belongs to another song. Copy it again."
        )

    sequencer = Sequencer(read_bytes(files.midi, limit_bytes=smf.MAX_MIDI_BYTES), str(files.midi))
    times_s = [sequencer.seconds(step * sequencer.file.ticks_per_beat / _STEPS_PER_BEAT) for step in steps]
    words = replace(sequencer.words(options, wanted=False), cues={}, title=title.strip(), language=None, readings="")
    misses = {layout: abs(characters + sum(layout) * len(lines) - len(steps)) for layout in _LAYOUTS}
    attempts = []
    for layout in (layout for layout in _LAYOUTS if misses[layout] <= min(misses.values()) + 2):
        cues, starts_s = _cues(lines, times_s, layout)
        score = sequencer.score(words, options, word_times_s=starts_s, usual_channel=_MELODY_CHANNEL)
        notes_s = [note.start_s for note in score.melody.notes]
        attempts.append((agreement(starts_s, notes_s) if starts_s and notes_s else 0.0, replace(score, cues=cues)))
    return replace(max(attempts, key=lambda attempt: attempt[0])[1], by_letter=True)


def without_header(text: str) -> str:
    """A .lyr that came without its other files, as a plain lyric. Its lines keep their numbers."""
    lines = text.split("\n")
    has_header = len(lines) > HEADER_LINES and not lines[HEADER_LINES - 1].strip() and len(lines[2].strip()) <= 6
    return "\n".join([f"Title: {lines[0]}", "", "", "", *lines[HEADER_LINES:]]) if has_header else text


def _cues(lines: list[str], times_s: list[float], layout: tuple[int, int]) -> tuple[tuple[Cue, ...], list[float]]:
    """A cue for each character, and the times of those that start a syllable."""
    cues: list[Cue] = []
    starts_s: set[float] = set()
    at = 0
    for line in lines:
        at += layout[0]
        own_s = [times_s[min(at + column, len(times_s) - 1)] for column in range(len(line) + 1)]
        sung = _NOT_WORDS.sub(lambda aside: " " * len(aside[0]), line)
        cues += map(Cue, own_s, sung + "\n")
        starts_s.update(own_s[start.start()] for start in _SURELY_STARTS_A_SYLLABLE.finditer(sung))
        at += len(line) + layout[1]
    return tuple(cues), sorted(starts_s)
