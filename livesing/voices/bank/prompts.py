"""What to read aloud so that a bank can sing given lyrics: the fewest words that hold all their sound pairs."""

import heapq
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise

from livesing.base.files import shipped
from livesing.lyrics.model import Lyrics, Syllable
from livesing.voices.bank.anchors import read_words
from livesing.voices.bank.inventory import Inventory
from livesing.voices.speech.audio import BadTake
from livesing.voices.speech.phonetics import phones_of, spoken

WORDS_A_PROMPT = 4

Pair = tuple[str, ...]  # two phones side by side in a syllable, or a vowel that is a syllable alone


def pairs_of(syllables: Iterable[Syllable]) -> set[Pair]:
    pairs: set[Pair] = set()
    for syllable in syllables:
        names = tuple(phone.name for phone in phones_of(syllable))
        pairs |= set(pairwise(names)) or {names}
    return pairs


def thai_words() -> dict[str, set[Pair]]:
    rows = shipped("voicebanks/recording/th.txt").read_text(encoding="utf-8").splitlines()
    return {word: pairs_of(read_words(word, "th")) for row in rows if not row.startswith("#") for word in row.split()}


def words_of(songs: Iterable[Lyrics]) -> dict[str, set[Pair]]:
    """Each word as it must be written for a build to read it as the song does, and its pairs."""
    found: dict[tuple[str, tuple[str, ...]], list[Syllable]] = {}
    for lyrics in songs:
        words: list[list[Syllable]] = []
        for syllable in spoken(lyrics.syllables):
            if syllable.starts_word or not words or words[-1][0].line != syllable.line:
                words.append([])
            words[-1].append(syllable)
        for word in words:
            text = lyrics.lines[word[0].line].text[word[0].span[0] : word[-1].span[1]]
            found[text, tuple(syllable.ipa for syllable in word)] = word
    return {_spelled(text, word): pairs_of(word) for (text, _), word in found.items()}


def _spelled(text: str, word: Sequence[Syllable]) -> str:
    with suppress(BadTake):
        if pairs_of(read_words(text, None)) == pairs_of(word):
            return text
    letters = "".join(letter for letter in text if letter not in "{}-_|'’ ") or "x"
    return f"{letters}{{/{'.'.join(syllable.ipa for syllable in word)}/}}"


def cover(words: Mapping[str, set[Pair]], bank: Inventory | None = None) -> list[str]:
    """Greedy set cover, then without any word that later ones made needless. Pairs that `bank` has are done."""
    needed = {pair for pairs in words.values() for pair in pairs if bank is None or not len(bank.find(pair))}
    left, chosen = set(needed), []
    queue = [(-len(pairs & left), order, word) for order, (word, pairs) in enumerate(words.items())]
    heapq.heapify(queue)
    while left:
        stale, order, word = heapq.heappop(queue)
        if -stale > len(words[word] & left):
            heapq.heappush(queue, (-len(words[word] & left), order, word))
        else:
            chosen.append(word)
            left -= words[word]
    for word in list(chosen):
        if not (words[word] & needed).difference(*(words[other] for other in chosen if other != word)):
            chosen.remove(word)
    return chosen


def prompts(words: Sequence[str]) -> list[str]:
    return [" ".join(words[at : at + WORDS_A_PROMPT]) for at in range(0, len(words), WORDS_A_PROMPT)]
