"""How a bank can supply each syllable: whole, or in pieces, each with the places where it was recorded."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from livesing.lyrics.model import Syllable
from livesing.voices.bank.inventory import PAUSE, Indices, Inventory
from livesing.voices.nearest import stand_ins
from livesing.voices.speech.phonetics import UNRELEASED, Phone, manner, phones_of, place

# Spellings of one sound, or as good as. Singing one for another isn't worth a warning.
_SAME = {"ə": "ʌ ɐ", "ʌ": "ə ɐ", "ɐ": "ə ʌ a", "ɚ": "ɝ", "ɝ": "ɚ", "ɴ": "n ŋ m", "ç": "hʲ", "a": "ɑ", "ɑ": "a"}
_SAME_GLIDES = {"ɪ": "j i", "j": "ɪ i", "ʊ": "w u", "w": "ʊ u"}
# Further than this down the list of stand-ins, a vowel is another vowel.
_MOST_VOWEL_STAND_INS = 9
_CONTEXT = 2

Origin = Literal["recorded", "built", "substituted"]


@dataclass(frozen=True, eq=False)
class Target:
    """A run of phones that comes from one place in the bank."""

    part: Literal["onset", "head", "rime", "coda"]
    firsts: Indices  # the first sound of each candidate
    matches: NDArray[np.float64]  # N: how many phones round each are those of the lyric
    length: int
    vowel: int | None  # its place in the run


@dataclass(frozen=True)
class Recipe:
    targets: tuple[Target, ...]  # none where the bank has nothing like the vowel
    source: Origin
    before_vowel: str  # the phone that the lyric has there
    borrows_onset: bool = False  # from the built-in voice
    borrows_coda: bool = False
    substitute: str | None = None


def recipes_for(inventory: Inventory, syllables: Sequence[Syllable]) -> list[Recipe]:
    finder = _TargetFinder(inventory)
    phones = [finder.available(syllable) for syllable in syllables]
    recipes = []
    for index, syllable in enumerate(syllables):
        before, after = (
            [name for _, name in phones[other] if name]
            if 0 <= other < len(syllables) and syllables[other].line == syllable.line
            else []
            for other in (index - 1, index + 1)
        )
        recipes.append(finder.recipe(phones[index], (PAUSE, *before)[-_CONTEXT:], (*after, PAUSE)[:_CONTEXT]))
    return recipes


def _equivalents(phone: Phone, following: str) -> list[str]:
    same = [phone.name, phone.name.replace(UNRELEASED, ""), *_SAME.get(phone.name, "").split()]
    if phone.role in ("glide", "coda"):
        same += _SAME_GLIDES.get(phone.name, "").split()
    if following == "i":
        same += [phone.name.replace("ʲ", ""), *["n"] * (phone.name == "ɲ")]
    if phone.role == "vowel" and manner(phone.name) == "nasal":
        same.append("ɴ")
    return same


class _TargetFinder:
    def __init__(self, inventory: Inventory) -> None:
        self._inventory = inventory
        self._recipes: dict[object, Recipe] = {}

    def available(self, syllable: Syllable) -> tuple[tuple[Phone, str | None], ...]:
        """Each phone, and the bank's nearest."""
        phones, pairs = phones_of(syllable), []
        for phone, following in zip(phones, [*phones[1:], phones[-1]], strict=True):
            near = stand_ins(phone.name)[: _MOST_VOWEL_STAND_INS if phone.role == "vowel" else None]
            names = [*_equivalents(phone, following.name), *near]
            pairs.append(
                (phone, next((n for n in names if self._inventory.has(n, to_hold=phone.role == "vowel")), None))
            )
        return tuple(pairs)

    def recipe(
        self, pairs: tuple[tuple[Phone, str | None], ...], before: tuple[str, ...], after: tuple[str, ...]
    ) -> Recipe:
        key = pairs, before, after
        if key not in self._recipes:
            self._recipes[key] = self._recipe(pairs, before, after)
        return self._recipes[key]

    def _recipe(
        self, pairs: Sequence[tuple[Phone, str | None]], before: tuple[str, ...], after: tuple[str, ...]
    ) -> Recipe:
        lacking = {phone.role for phone, name in pairs if name is None}
        if "vowel" in lacking:
            whole = "".join(phone.name for phone, _ in pairs).replace(UNRELEASED, "")
            return Recipe((), "substituted", PAUSE, substitute=f"{whole} from the built-in voice")
        borrowed = lacking | ({"glide", "coda"} if lacking - {"onset"} else set())
        notes = []
        for (phone, name), (following, _) in zip(pairs, [*pairs[1:], pairs[-1]], strict=True):
            if phone.role in borrowed:
                notes.append(f"{phone.name} from the built-in voice")
            elif name not in _equivalents(phone, following.name):
                notes.append(f"{phone.name} as {name}")
        phones = [phone._replace(name=name) for phone, name in pairs if name and phone.role not in borrowed]
        targets, is_whole = self._targets(phones, before, after, links="coda" not in borrowed)
        vowel = [phone.role for phone in phones].index("vowel")
        return Recipe(
            targets,
            "substituted" if notes else "recorded" if is_whole else "built",
            PAUSE if "onset" in borrowed else phones[vowel - 1].name if vowel else _opening(before[-1]),
            "onset" in borrowed,
            "coda" in borrowed,
            ", ".join(dict.fromkeys(notes)).replace(UNRELEASED, "") or None,
        )

    def _targets(
        self, phones: list[Phone], before: tuple[str, ...], after: tuple[str, ...], *, links: bool
    ) -> tuple[tuple[Target, ...], bool]:
        """Consonant and vowel stay together if they can, then vowel and consonant, then two consonants."""
        inventory, names, count = self._inventory, [phone.name for phone in phones], len(phones)
        vowel = [phone.role for phone in phones].index("vowel")
        if vowel == 0:
            before = (*before[:-1], _opening(before[-1]))

        def found(first: int, end: int, usable: NDArray[np.bool_]) -> Indices:
            firsts = inventory.find(names[first:end])
            return firsts[usable[firsts + vowel - first]]

        def target(part: Literal["onset", "head", "rime", "coda"], first: int, end: int, firsts: Indices) -> Target:
            matches = self._matches(firsts, phones[first:end], (*before, *names[:first]), (*names[end:], *after))
            return Target(part, firsts, matches, end - first, vowel - first if part in ("head", "rime") else None)

        def single(part: Literal["onset", "coda"], at: int) -> Target:
            alone = inventory.find(names[at : at + 1])
            paired = (
                inventory.find(names[at : at + 2]) if part == "onset" else inventory.find(names[at - 1 : at + 1]) + 1
            )
            return target(part, at, at + 1, paired if len(paired) else alone)

        whole = found(0, count, inventory.holds)
        first = next(at for at in range(vowel + 1) if len(found(at, vowel + 1, inventory.holds)))
        end = next((at for at in range(count, vowel + 1, -1) if len(found(vowel, at, inventory.voiced))), vowel + 1)
        if len(whole):
            targets = [target("head", 0, count, whole)]
        else:
            targets = [single("onset", at) for at in range(first)]
            targets.append(target("head", first, vowel + 1, found(first, vowel + 1, inventory.holds)))
            targets += [target("rime", vowel, end, found(vowel, end, inventory.voiced))] * (end > vowel + 1)
        if end == vowel + 1 and links:
            # No coda comes with the vowel, but some vowel may at least turn towards what follows.
            coming = (*names[end:], *after)[0]
            leaving = found(vowel, end, inventory.voiced)
            likeness = inventory.likeness(coming)[inventory.after[leaving]]
            leaving = leaving[likeness >= (1.0 if place(coming) < 0 else 0.5)]
            targets += [target("rime", vowel, end, leaving)] * (len(leaving) > 0 and coming != PAUSE)
        targets += [single("coda", at) for at in range(end, count) if not len(whole)]
        return tuple(targets), len(whole) > 0

    def _matches(
        self, firsts: Indices, phones: Sequence[Phone], before: Sequence[str], after: Sequence[str]
    ) -> NDArray[np.float64]:
        inventory, total = self._inventory, np.zeros(len(firsts))
        sides = (inventory.before, firsts, before[::-1], -1), (inventory.after, firsts + len(phones) - 1, after, 1)
        for neighbours, edge, wanted, step in sides:
            unbroken = np.ones(len(firsts), bool)
            for distance, name in enumerate(wanted[:_CONTEXT]):
                likeness = inventory.likeness(name)[neighbours[(edge + step * distance).clip(0, len(neighbours) - 1)]]
                total += likeness * unbroken
                unbroken &= (likeness == 1) & (name != PAUSE)
        for offset, phone in enumerate(phones):
            total -= 0.5 * (inventory.roles[firsts + offset] != phone.role)
        return total


def _opening(before: str) -> str:
    """What leads into a vowel with no onset: another vowel can, but a coda stays with its own syllable."""
    return before if manner(before) == "vowel" else PAUSE
