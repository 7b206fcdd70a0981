"""Choosing among candidates: Hirokawa and Hakoda's cost H, then H_new = (1 + G) H at voiced joins."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from livesing.voices.bank.inventory import EASY_SHIFT_OCTAVES, END, MIDDLE, START, Indices, Inventory
from livesing.voices.bank.targets import Target
from livesing.voices.speech.phonetics import SONORANTS, is_voiced, manner


@dataclass(frozen=True)
class Costs:
    context: float = 0.5  # b
    pitch: float = 0.3
    slope: float = 0.05
    length: float = 0.15
    level: float = 0.1
    # Not in the paper, whose units were labelled by hand: how unlike its phone a sound is, which marks a slip.
    strangeness: float = 0.4
    shortlist: int = 60  # n; 1 leaves the choice to H alone
    gate_db: float = 3.0


def cost(inventory: Inventory, target: Target, octave: float, costs: Costs) -> NDArray[np.float64]:
    """H for each candidate."""
    sounds = target.firsts[:, None] + np.arange(target.length)
    main = target.firsts + (target.vowel or 0)
    prosody = costs.length * np.square(inventory.length_errors[sounds]).mean(axis=1)
    prosody += costs.strangeness * np.square(inventory.strangeness[sounds]).mean(axis=1)
    shift = np.abs(inventory.octaves[main] - octave) * inventory.voiced[main]
    # An easy shift costs little, and beyond it the cost climbs in full.
    shift -= 0.6 * np.minimum(shift, EASY_SHIFT_OCTAVES)
    prosody += costs.pitch * np.square(shift / inventory.octave_spread)
    if target.vowel is not None:
        prosody += costs.slope * np.square(inventory.slopes[main] / inventory.slope_spread)
        prosody += costs.level * np.square(np.minimum(inventory.levels_db[main], 0) / inventory.level_spread_db)
    return costs.context * np.exp(-target.matches) + (1 - costs.context) * prosody


def choose(inventory: Inventory, targets: Sequence[Target], octaves: Sequence[float], costs: Costs) -> list[int]:
    """The first sound of each target of one line, such that the sum of H_new is least.

    The paper settles one unit at a time from the right, which spoils each left-hand join to fix the right-hand one.
    This goes the same way, but keeps the best ending for every candidate.
    """
    shortlists: list[Indices] = []
    followers: list[Indices] = []  # for each candidate, its best on the next target's shortlist
    totals = np.zeros(1)
    for index in reversed(range(len(targets))):
        target = targets[index]
        h = cost(inventory, target, octaves[index], costs)
        best = np.argsort(h, kind="stable")[: costs.shortlist]
        g = np.zeros((len(best), len(totals)), np.float32)
        if shortlists and is_voiced_join(inventory, target, targets[index + 1]):
            g = join_db(inventory, target, target.firsts[best], targets[index + 1], shortlists[-1])
            # A join earns nothing for being smoother than H's own, unless by more than the gate.
            g = np.where(g < g[0, 0] - costs.gate_db, g, np.maximum(g, g[0, 0]))
        sums = (1 + g) * h[best, None] + totals
        shortlists.append(target.firsts[best])
        followers.append(sums.argmin(axis=1))
        totals = sums.min(axis=1)
    chosen, at = [], totals.argmin()
    for shortlist, follower in zip(shortlists[::-1], followers[::-1], strict=True):
        chosen.append(int(shortlist[at]))
        at = follower[at]
    return chosen


def is_voiced_join(inventory: Inventory, left: Target, right: Target) -> bool:
    names = (inventory.sounds[at].name for at in (left.firsts[0] + left.length - 1, right.firsts[0]))
    return all(is_voiced(name) and manner(name) in (*SONORANTS, "fricative") for name in names)


def join_db(inventory: Inventory, left: Target, lefts: Indices, right: Target, rights: Indices) -> NDArray[np.float32]:
    """G: the distance between LPC envelopes where each left-hand candidate would meet each right-hand one."""
    in_vowel = right.part == "rime"
    ends = inventory.envelopes[lefts + left.length - 1, MIDDLE if in_vowel else END]
    starts = inventory.envelopes[rights, MIDDLE if in_vowel else START]
    squares = np.square(ends).sum(axis=1)[:, None] + np.square(starts).sum(axis=1) - 2 * ends @ starts.T
    return np.sqrt(np.maximum(squares, 0))


def joins_db(inventory: Inventory, targets: Sequence[Target], chosen: Sequence[int]) -> list[float]:
    """G at each voiced join of a finished line."""
    return [
        float(join_db(inventory, left, np.array([first]), right, np.array([right_first]))[0, 0])
        for (left, first), (right, right_first) in pairwise(zip(targets, chosen, strict=True))
        if is_voiced_join(inventory, left, right)
    ]
