"""The likeliest way through a word's spelling, alone or guided by a known pronunciation."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from livesing.lyrics.thai.spelling import ONSETS, PALI_SHAPE, Step, ThaiSyllable, steps

_STRAY_COST = 9.0
# Finals that also open the next syllable in words from Pali and Sanskrit, as in ผลไม้ and วิทยา.
_LINK_COSTS = dict.fromkeys("ชฐฑฒตถทธศษฎฏจฆภพคข", -0.45) | dict.fromkeys("สณลปญก", 0.2)
# These pairs were never a closed syllable and an onset in Pali or Sanskrit, so a vowel stands between them.
_USUALLY_LINKED = re.compile(
    "[ชฐฑฒตถทธศษฎฏจฆภพคขส][เแโไ]?[ณนมยลวญ]|[ชฏฐฒธษฆภขศ][เแโไ]?[กคดบปพภสศ]|[ฐธษภ]จ|ชร|พร|พภ|ลก|ษฎ|ป[กถภ]"
)
_USUAL_LINK_COST = -1.75
_INDIC = re.compile("[ฆฌญฎฏฐฑฒณธภศษฤฬ]|[ัิุ][ตทชจพคถ][ยมนวร]")


class Parse(NamedTuple):
    sounds: tuple[ThaiSyllable, ...]
    starts: tuple[int, ...]  # where each sound's letters begin
    cost: float
    strays: int = 0  # signs that no rule could place
    settled: tuple[int, ...] = ()  # which sounds came from settled steps


def _difference(a: ThaiSyllable, b: ThaiSyllable) -> float:
    vowel = 0.0 if a.vowel[0] == b.vowel[0] else 2.0
    return 2.0 * (a.onset != b.onset) + vowel + 2.0 * (a.coda != b.coda) + 0.5 * (a.tone != b.tone)


def _link_cost(word: str, at: int, step: Step) -> float:
    """What it costs to open `step` with the final consonant of the syllable before."""
    first = step.sounds[0]
    cost = _LINK_COSTS.get(word[at], 1.5)
    if word[at - 2 : at] == "รร":
        cost = -1.1 if word[at] == "ม" else -0.7
    if first.vowel == "a" and not first.coda and all(letter in ONSETS for letter in word[at : step.end]):
        if step.end == len(word):
            return 1.5
        usual = _USUALLY_LINKED.match(word, at) and _INDIC.search(word) and PALI_SHAPE.fullmatch(word, at, at + 4)
        return _USUAL_LINK_COST if usual else cost + 0.2
    return cost + (0.3 if len(first.onset) == 2 else 1.0)


def parse(
    word: str, *, guide: Sequence[ThaiSyllable] | None = None, known: Mapping[int, Sequence[Step]] | None = None
) -> Parse | None:
    """Read `word`. `known` holds the shorter words inside it, by where they start.

    With a guide, the result has as many syllables as it and is as like it as the spelling allows, or is None.
    """
    # A state is the class lent by a bare consonant, whether the letter here was already a final, and a count of sounds.
    best: list[dict[tuple[str, bool, int], Parse]] = [{} for _ in range(len(word) + 1)]
    best[0]["", False, 0] = Parse((), (), 0.0)

    def offer(at: int, lent: str, linked: bool, path: Parse) -> None:
        state = (lent, linked, len(path.sounds) if guide else 0)
        if state not in best[at] or path.cost < best[at][state].cost:
            best[at][state] = path

    for at in range(len(word)):
        found: dict[str, list[Step]] = {}
        for (lent, linked, count), path in best[at].items():
            if lent not in found:
                found[lent] = steps(word, at, lent)
            if not linked and (word[at] not in ONSETS or not found[lent]):
                offer(at + 1, "", False, path._replace(cost=path.cost + _STRAY_COST, strays=path.strays + 1))
            whole_words = known.get(at, ()) if known and not linked else ()
            for step in (*whole_words, *found[lent]):
                cost = path.cost + step.cost + (_link_cost(word, at, step) if linked else 0.0)
                if guide:
                    if count + len(step.sounds) > len(guide):
                        continue
                    cost += sum(map(_difference, step.sounds, guide[count:])) * (0.3 if step in whole_words else 1)
                settled = path.settled
                if step.settled:
                    settled += tuple(range(len(path.sounds), len(path.sounds) + len(step.sounds)))
                longer = Parse(path.sounds + step.sounds, (*path.starts, at, *step.inner), cost, path.strays, settled)
                lends = not linked or (step.leads == "high" and len(word) - step.end < 3)  # ศาสนา, but not ศาสนิกชน
                offer(step.end, step.leads * lends, False, longer)
                if step.final_at == step.end - 1 > at:
                    offer(step.final_at, "", True, longer)
    ends = [path for (_, _, count), path in best[-1].items() if not guide or count == len(guide)]
    return min(ends, key=lambda path: path.cost, default=None)
