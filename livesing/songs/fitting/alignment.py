"""Matching the moments at which words are shown to the notes that they are sung on."""

import math
from collections.abc import Sequence

from livesing.songs.formats.parts import nearest, usual_lead_s
from livesing.songs.note_groups import Group

_REACH = 3  # notes either side of the nearest
_SHARING_COST_S = 0.25
_STRAY_S = 1.5


def align(times_s: Sequence[float], groups: Sequence[Group]) -> list[int | None]:
    """For each moment, in order, its group: never going back, and sharing one only where none is free.

    None marks a moment far from any note, such as a credit or a spoken line.
    """
    if not times_s or not groups:
        return [None] * len(times_s)
    starts_s = [group.start_s for group in groups]
    lead_s = usual_lead_s(times_s, starts_s)
    steps: list[tuple[int, dict[int, tuple[float, int]]]] = []
    best: dict[int, tuple[float, int]] = {-1: (0.0, -1)}  # group -> cost, the group before
    latest_s = -math.inf
    for index, shown_s in enumerate(times_s):
        time_s = latest_s = max(shown_s + lead_s, latest_s)
        near = nearest(starts_s, time_s)
        if min(_miss_s(time_s, group) for group in groups[max(near - 1, 0) : near + 1]) > _STRAY_S:
            continue
        # A word exactly on a note belongs to it, whatever its neighbours do.
        reach = 0 if abs(starts_s[near] - time_s) < 1e-6 and times_s[index - 1] != shown_s else _REACH
        reached = {}
        for at in range(max(near - reach, 0), min(near + reach + 1, len(groups))):
            ways = [(cost + _SHARING_COST_S * (was == at), was) for was, (cost, _) in best.items() if was <= at]
            if ways:
                cost, was = min(ways)
                reached[at] = (cost + _miss_s(time_s, groups[at]), was)
        best = reached
        steps.append((index, best))
    found: list[int | None] = [None] * len(times_s)
    at = min(best, key=best.__getitem__)
    for index, step in reversed(steps):
        found[index], at = at, step[at][1]
    return found


def _miss_s(time_s: float, group: Group) -> float:
    """A word shown while a note sounds is closer to it than the distance from its start suggests."""
    late_s = time_s - group.start_s
    return min(abs(late_s), 0.2 + 0.1 * late_s) if 0 < late_s < group.end_s - group.start_s else abs(late_s)
