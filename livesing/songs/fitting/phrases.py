"""Sharing a tune's notes among a lyric's lines."""

import heapq
import math
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate, groupby, pairwise
from statistics import median_low

from livesing.lyrics.model import Syllable
from livesing.songs.note_groups import Group

CLEAR_BREAK = 0.6

_BREAK_WORTH = 5.0  # in spare syllables
_SPREAD = 0.2
_PATHS = 15_000  # kept over all lines; a song gets the widest beam, and a songbook a narrower one
_NARROWEST_BEAM, _WIDEST_BEAM = 24, 200


def break_strengths(groups: Sequence[Group]) -> list[float]:
    """For each group, 0 to 1: how plainly a rest or a long note before it ends a phrase."""
    if len(groups) < 2:
        return [0.0] * len(groups)
    steps_s = [later.start_s - earlier.start_s for earlier, later in pairwise(groups)]
    rests_s = [max(later.start_s - earlier.end_s, 0.0) for earlier, later in pairwise(groups)]
    # The lower middle, so that one long rest among three notes stands out.
    step_s, rest_s = median_low(steps_s), median_low(rests_s)
    strengths = [0.0]
    for this_step_s, this_rest_s in zip(steps_s, rests_s, strict=True):
        rest = min(max(this_rest_s - rest_s, 0.0) / step_s, 1.0)
        length = min(max(this_step_s / step_s - 1, 0.0), 1.0)
        strengths.append(min(0.7 * rest + 0.6 * length, 1.0) * (0.8 + 0.2 * min(this_step_s / step_s / 4, 1.0)) * 1.2)
    return [min(strength, 1.0) for strength in strengths]


def needed_notes(line: Sequence[Syllable]) -> int:
    """The fewest notes that the line takes as written. A slot can do with one."""
    return sum(1 if slot else len(list(run)) for slot, run in groupby(line, key=lambda syllable: syllable.slot))


def share_notes(lines: Sequence[Sequence[Syllable]], groups: Sequence[Group]) -> list[int]:
    """Where each line's notes end, so that lines end with phrases and few notes are spare or lacking.

    There must be at least one note for each line.
    """
    total = len(groups)
    worths = [_BREAK_WORTH * strength for strength in break_strengths(groups)]
    width = min(max(_PATHS // len(lines), _NARROWEST_BEAM), _WIDEST_BEAM)
    sizes = [len(line) for line in lines]
    sizes_after = list(accumulate(reversed(sizes), initial=0))[::-1][1:]
    beam: dict[int, tuple[float, int]] = {0: (0.0, 0)}  # notes used -> cost, notes used a line earlier
    history = []
    for at, line in enumerate(lines):
        lines_after = len(lines) - at - 1
        needed = needed_notes(line)
        misfit = cache(partial(_line_cost, sizes[at], needed, any(syllable.slot for syllable in line)))
        reached: dict[int, tuple[float, int]] = {}
        for start, (cost, _) in beam.items():
            fair = (total - start) * sizes[at] // (sizes[at] + sizes_after[at])
            last = min(start + max(sizes[at], fair) + 16, total - lines_after)
            first = min(start + max(min(needed, fair) - 12, 1), last)
            for end in range(first, last + 1) if lines_after else (total,):
                through = cost + misfit(end - start) - (worths[end] if lines_after else 0)
                if through < reached.get(end, (math.inf,))[0]:
                    reached[end] = (through, start)
        outlook = {
            end: cost + _mismatch(total - end, sizes_after[at], lines_after) for end, (cost, _) in reached.items()
        }
        beam = {end: reached[end] for end in heapq.nsmallest(width, outlook, key=outlook.__getitem__)}
        history.append(beam)
    ends = [total]
    for step in reversed(history[1:]):
        ends.append(step[ends[-1]][1])
    return ends[::-1]


def _line_cost(size: int, needed: int, has_slot: bool, notes: int) -> float:
    return 0.05 * abs(notes - size) + _mismatch(min(notes, needed), needed) if has_slot else _mismatch(notes, size)


def _mismatch(notes: int, syllables: int, lines: int = 1) -> float:
    """Carrying a vowel on is cheaper than dividing a note, and many small misfits are cheaper than one large."""
    spare = notes - syllables
    return (0.5 * spare if spare > 0 else -spare) + _SPREAD * spare**2 / max(syllables, 2 * lines, 1)
