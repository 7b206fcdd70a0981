"""Thai spelling rules: every syllable that can start at a place in a word, and how unusual each is."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from livesing.lyrics.model import Tone


class ThaiSyllable(NamedTuple):
    onset: tuple[str, ...]
    vowel: str  # one letter, or two for a diphthong
    long: bool
    coda: str
    tone: Tone


class Step(NamedTuple):
    """One way to read the letters from some place up to `end`."""

    end: int
    cost: float
    sounds: tuple[ThaiSyllable, ...]  # two where a vowel is written before both, as in แมลง
    inner: tuple[int, ...] = ()  # where each sound but the first starts
    final_at: int = 0  # a final consonant, which may also open the next syllable
    leads: str = ""  # the class that a bare consonant may lend to the next
    settled: bool = False  # from our own list, so no later rule changes it


def _by_letter(table: dict[str, str]) -> dict[str, str]:
    return {letter: value for value, letters in table.items() for letter in letters}


ONSETS = _by_letter(
    {"k": "ก", "kʰ": "ขฃคฅฆ", "ŋ": "ง", "tɕ": "จ", "tɕʰ": "ฉชฌ", "s": "ซศษส", "j": "ญย", "d": "ฎด", "t": "ฏต"}
    | {"tʰ": "ฐฑฒถทธ", "n": "ณน", "b": "บ", "p": "ป", "pʰ": "ผพภ", "f": "ฝฟ", "m": "ม", "r": "ร", "l": "ลฬ"}
    | {"w": "ว", "h": "หฮ", "ʔ": "อ"}
)
FINALS = _by_letter(
    {"k": "กขคฆ", "t": "จชซฌฎฏฐฑฒดตถทธศษส", "p": "บปพฟภ", "ŋ": "ง", "n": "ญณนรลฬ", "m": "ม", "j": "ย", "w": "ว"}
)
CLASSES = dict.fromkeys(ONSETS, "low") | _by_letter({"mid": "กจฎฏดตบปอ", "high": "ขฃฉฐถผฝศษสห"})
SONORANTS = frozenset("งญณนมยรลวฬ")
FRONT_VOWELS = frozenset("เแโใไ")
STACKED_VOWELS = frozenset("ัิีึืุู็")
TONE_MARKS = frozenset("่้๊๋")
KILLER = "์"
PALI_SHAPE = re.compile("(?!เธอ|.*เ.{1,2}[ิีอ])[^่้๊๋็ำึืแใซฟฮฝ]+")  # without what only Thai and English words have
DEPENDENT = STACKED_VOWELS | TONE_MARKS | frozenset("ะาำๅ์")  # can't start a syllable

_CLUSTERS = dict.fromkeys(["กร", "กล", "กว", "ขร", "ขล", "ขว", "คร", "คล", "คว", "ตร", "ปร", "ปล", "พร", "พล"], 0.0)
_CLUSTERS |= {"ผล": 0.2, "บร": 0.6, "บล": 0.3, "ดร": 0.6, "ฟร": 0.2, "ฟล": 0.2, "ทร": 0.7}
_SILENT_R = {"ทร": ("s", 0.5), "ศร": ("s", 0.2), "สร": ("s", 0.7), "ซร": ("s", 0.5), "จร": ("tɕ", 1.6)}
_COMMON_FINALS = frozenset("กงดนบมยว")
_NO_GLIDE_AFTER = {"j": ("i", "e", "ɛ", "ia"), "w": ("u", "ua", "ɯ", "ɯa", "ɔ")}
# In Pali and Sanskrit words these open a syllable of their own, as in สุรชัย, กรณี and เรวดี.
_RATHER_AN_ONSET = re.compile("(?<=[ิีุู])ร.|(?<=า)ร[ยท]|รณ|วดี$")


class _Rime(NamedTuple):
    tail: str  # letters after the tone mark
    vowel: str
    long: bool
    final: str  # "no", "may" or "must"
    coda: str = ""
    cost: float = 0.0


# Keyed by the vowel signs before and on the consonant.
_RIMES: dict[str, tuple[_Rime, ...]] = {
    "": (
        _Rime("ะ", "a", False, "no"),
        _Rime("า", "a", True, "may"),
        _Rime("ำ", "a", False, "no", "m"),
        _Rime("อ", "ɔ", True, "may"),
        _Rime("ว", "ua", True, "must", cost=0.1),
        _Rime("รร", "a", False, "no", "n", -0.5),
        _Rime("รร", "a", False, "must", cost=-0.7),
        _Rime("", "o", False, "must", cost=0.5),
    ),
    "ั": (_Rime("", "a", False, "must"), _Rime("ว", "ua", True, "no", cost=-0.2), _Rime("วะ", "ua", False, "no")),
    "ิ": (_Rime("", "i", False, "may"),),
    "ี": (_Rime("", "i", True, "may"),),
    "ึ": (_Rime("", "ɯ", False, "may"),),
    "ื": (_Rime("อ", "ɯ", True, "no"), _Rime("", "ɯ", True, "must"), _Rime("", "ɯ", True, "no", cost=3)),
    "ุ": (_Rime("", "u", False, "may"),),
    "ู": (_Rime("", "u", True, "may"), _Rime("ว", "u", True, "no", cost=1.8)),  # drawn out, as in ฮู้ว
    "็": (_Rime("อ", "ɔ", False, "must"), _Rime("ว", "ua", False, "must"), _Rime("", "ɔ", True, "no", cost=1.5)),
    "เ": (
        _Rime("", "e", True, "may", cost=0.1),
        _Rime("ะ", "e", False, "no"),
        _Rime("า", "a", False, "no", "w"),
        _Rime("าะ", "ɔ", False, "no"),
        _Rime("อ", "ɤ", True, "no"),
        _Rime("อ", "ɤ", True, "must", cost=0.8),
        _Rime("อะ", "ɤ", False, "no"),
        _Rime("ย", "ɤ", True, "no", "j"),
    ),
    "เ็": (_Rime("", "e", False, "must"),),
    "เิ": (_Rime("", "ɤ", True, "must"),),
    "เี": (_Rime("ย", "ia", True, "may"), _Rime("ยะ", "ia", False, "no")),
    "เื": (_Rime("อ", "ɯa", True, "may"), _Rime("อะ", "ɯa", False, "no")),
    "เึ": (_Rime("อ", "ɯa", True, "may", cost=2),),
    "แ": (_Rime("", "ɛ", True, "may"), _Rime("ะ", "ɛ", False, "no")),
    "แ็": (_Rime("", "ɛ", False, "must"),),
    "โ": (_Rime("", "o", True, "may"), _Rime("ะ", "o", False, "no")),
    "ใ": (_Rime("", "a", False, "no", "j"),),
    "ไ": (_Rime("", "a", False, "no", "j"), _Rime("ย", "a", False, "no", "j", 0.3)),
}


def tone_of(consonant_class: str, mark: str, vowel_long: bool, coda: str) -> Tone:
    low = consonant_class == "low"
    if mark:
        tones: dict[str, Tone] = {"่": "falling" if low else "low", "้": "high" if low else "falling", "๊": "high"}
        return tones.get(mark, "rising")
    if coda in ("p", "t", "k", "f", "s") or not (coda or vowel_long):
        return ("falling" if vowel_long else "high") if low else "low"
    return "rising" if consonant_class == "high" else "mid"


def _onsets(word: str, at: int, lent: str) -> Iterator[tuple[int, tuple[str, ...], str, float]]:
    """(end, phones, class, cost) for each way to read the consonants at `at`."""
    letter, pair = word[at : at + 1], word[at : at + 2]
    if letter not in ONSETS:
        return
    phone, own = ONSETS[letter], CLASSES[letter]
    if lent and letter in SONORANTS:
        # It is nearly always lent to a word's second and last syllable (ถวาย), and seldom to a weak one (อริย).
        weak = lent == "mid" and word[at + 1 : at + 2] in ("ิ", "ุ")
        yield at + 1, (phone,), lent, 0.4 * weak
        yield at + 1, (phone,), own, 0.6 if at == 1 and len(word) < 6 and lent == "high" else 0.3
    else:
        yield at + 1, (phone,), own, 0.0
    if letter == "ฑ":
        yield at + 1, ("d",), "mid", 0.4
    if pair in _CLUSTERS:
        loan_final = pair[1] == "ล" and (word[at + 3 : at + 4] == KILLER or "ซ" in word[at + 2 : at + 4])  # โกลด์
        yield at + 2, (phone, ONSETS[pair[1]]), own, _CLUSTERS[pair] + 0.5 * loan_final
    if pair in _SILENT_R:
        yield at + 2, (_SILENT_R[pair][0],), own, _SILENT_R[pair][1]
    if letter == "ห" and pair[1:] in SONORANTS:
        yield at + 2, (ONSETS[pair[1]],), "high", -0.1
    if word.startswith(("อย่า", "อยู่", "อยาก"), at):
        yield at + 2, ("j",), "mid", -0.1


def _past_killed(word: str, at: int) -> Iterator[tuple[int, float]]:
    """Places reached by passing letters that ์ silences."""
    yield at, 0.0
    for count in (1, 2, 3):
        end = at + count
        if word[end - 1 : end] not in ONSETS:
            return
        end += word[end : end + 1] in ("ิ", "ุ")
        if word[end : end + 1] == KILLER:
            usual = count == 1 or (count == 2 and word[at : at + 2] in ("ตร", "ทร", "ษณ", "ทน", "ธน"))
            for further, cost in _past_killed(word, end + 1):
                yield further, cost + (0.0 if usual else 0.9 * count)
            return


def _finals(word: str, at: int) -> Iterator[tuple[int, int, float]]:
    """(place of the sounded final, end, cost)."""
    starts = [(at, 0.0)]
    if word[at + 1 : at + 2] == KILLER:
        starts = [(at + 2, 0.1)]
    elif word[at : at + 2] in ("รถ", "รท", "รค", "รต", "รษ", "หม"):
        starts.append((at + 1, 1.2))
    for place, cost in starts:
        letter, after = word[place : place + 1], word[place + 1 : place + 3]
        if letter not in FINALS:
            continue
        cost += 0.0 if letter in _COMMON_FINALS else 0.25
        yield place, place + 1, cost
        if after[:1] == "ร" and letter in "กคชตทป":
            yield place, place + 2, cost + 0.5
        if letter + after[:1] in ("ติ", "ตุ", "มิ", "ธิ", "ทธ", "ฒิ", "ฐฐ", "ฏฐ", "ตต", "ฏิ", "ศุ", "รุ"):
            yield place, place + 2, cost + (0.9 if after[0] in "ธฐต" or letter == "ต" else 2.0)


def _rimes(
    word: str, at: int, front: str, onset: tuple[str, ...], consonant_class: str
) -> Iterator[tuple[int, float, ThaiSyllable, int]]:
    """(end, cost, sound, place of its final) for each rime that can follow an onset ending at `at`."""
    stacked = word[at] if word[at : at + 1] in STACKED_VOWELS else ""
    at += len(stacked)
    mark = word[at] if word[at : at + 1] in TONE_MARKS else ""
    at += len(mark)
    for rime in _RIMES.get(front + stacked, ()):
        if word.startswith(rime.tail, at):
            yield from _endings(word, at + len(rime.tail), rime, onset, consonant_class, mark)


def _shortened(vowel: str, coda: str, mark: str, tone: Tone) -> bool:
    """A tone mark takes the place of the short-vowel sign ็, so เล่น, แต่ง and กล่อง are short. Most such are."""
    if not mark or vowel not in ("e", "ɛ", "ɔ"):
        return (vowel, coda, tone) == ("ɔ", "j", "rising")  # and so is -อย on a rising tone
    return mark != "้" or vowel == "e" or (vowel == "ɔ" and tone == "falling")


def _endings(
    word: str, at: int, rime: _Rime, onset: tuple[str, ...], consonant_class: str, mark: str
) -> Iterator[tuple[int, float, ThaiSyllable, int]]:
    if rime.final != "must":
        sound = ThaiSyllable(
            onset, rime.vowel, rime.long, rime.coda, tone_of(consonant_class, mark, rime.long, rime.coda)
        )
        for end, cost in _past_killed(word, at):
            yield end, rime.cost + cost, sound, 0
    if rime.final == "no":
        return
    for place, after, final_cost in _finals(word, at):
        coda, vowel, long = FINALS[word[place]], rime.vowel, rime.long
        if vowel == "o" and not long and word[place] == "ร":
            vowel, long, final_cost = "ɔ", True, final_cost - 0.2
        if coda in _NO_GLIDE_AFTER and (vowel in _NO_GLIDE_AFTER[coda] or (vowel == "o" and not long)):
            continue
        if coda == "w" and vowel == "a" and not long:
            continue
        if mark in ("่", "้") and word[place] not in _COMMON_FINALS:
            final_cost += 1.0
        if _RATHER_AN_ONSET.match(word, place):
            final_cost += 1.5
        if vowel == "o" and not long and place > 1 and after < len(word) and word[place] in "คทตจชพถธ":
            final_cost += 0.7
        tone = tone_of(consonant_class, mark, long, coda)
        sound = ThaiSyllable(onset, vowel, long and not _shortened(vowel, coda, mark, tone), coda, tone)
        for end, cost in _past_killed(word, after):
            yield end, rime.cost + final_cost + cost, sound, place


def _vocalic(word: str, at: int, onset: tuple[str, ...], consonant_class: str) -> Iterator[Step]:
    """ฤ and ฦ, which are a consonant and a vowel in one letter."""
    onset = (*onset, "r" if word[at] == "ฤ" else "l")
    if word[at + 1 : at + 2] in ("ๅ", "า"):
        rimes, at = [_Rime("", "ɯ", True, "no")], at + 1
    else:
        takes_i = onset[0] in ("k", "t", "p", "s") or word.startswith("ฤท", at) or word.startswith("ทฤ", at - 1)
        rimes = [_Rime("", "ɯ", False, "may", cost=0.5 * takes_i), _Rime("", "i", False, "may", cost=0.5 - takes_i / 2)]
        rimes.append(_Rime("", "ɤ", True, "must", cost=-0.5 if word.startswith("ฤกษ์", at) and len(onset) == 1 else 3))
    for rime in rimes:
        for end, cost, sound, final_at in _endings(word, at + 1, rime, onset, consonant_class, ""):
            yield Step(end, 1 + cost, (sound,), final_at=final_at)


def _bare(onset: tuple[str, ...], consonant_class: str) -> ThaiSyllable:
    return ThaiSyllable(onset, "a", False, "", tone_of(consonant_class, "", False, ""))


def bare(letter: str) -> ThaiSyllable:
    """A consonant with the hidden vowel of ส in สนุก."""
    return _bare((ONSETS[letter],), CLASSES[letter])


def _steps(word: str, at: int, lent: str) -> Iterator[Step]:
    if word[at] in "ฤฦ":
        yield from _vocalic(word, at, (), lent or "low")
        if lent:
            yield from (step._replace(cost=step.cost + 0.3) for step in _vocalic(word, at, (), "low"))
        return
    front = word[at] if word[at] in FRONT_VOWELS else ""
    first = at + len(front)
    for after, onset, consonant_class, onset_cost in _onsets(word, first, lent):
        for end, cost, sound, final_at in _rimes(word, after, front, onset, consonant_class):
            yield Step(end, 1 + onset_cost + cost, (sound,), final_at=final_at)
        if front:
            continue
        single = after == first + 1
        lends = consonant_class if single and consonant_class != "low" else ""
        last = after == len(word)
        if word[at : at + 2] in ("สต", "สป", "สก"):
            onset_cost -= 0.3
        yield Step(
            after, 1.6 + onset_cost + 1.2 * last + 0.5 * (not single), (_bare(onset, consonant_class),), leads=lends
        )
        if single:
            mark = word[after] if word[after : after + 1] in TONE_MARKS else ""
            cost = 4.0
            if word[after : after + 1] == "ร":
                usual = word[first] == "บ" or (word[first] in "มธทจว" and word[after + 1 : after + 2] not in DEPENDENT)
                cost = 1.55 if usual else 2.2
            sound = ThaiSyllable(onset, "ɔ", True, "", tone_of(consonant_class, mark, True, ""))
            yield Step(after + len(mark), cost + onset_cost, (sound,))
        if single and word[after : after + 1] == "ฤ" and word[first] in "กคตทปพส":
            yield from _vocalic(word, after, onset, consonant_class)
    if front and word[first : first + 1] in ONSETS:
        own = CLASSES[word[first]]
        opening = bare(word[first])
        usual = own == "high" or word[first + 1 : first + 2] in SONORANTS
        for after, onset, consonant_class, onset_cost in _onsets(word, first + 1, own if own != "low" else ""):
            for end, cost, sound, final_at in _rimes(word, after, front, onset, consonant_class):
                total = (2.3 if usual else 3.2) + onset_cost + cost
                yield Step(end, total, (opening, sound), inner=(first + 1,), final_at=final_at)


def steps(word: str, at: int, lent: str = "") -> list[Step]:
    """Every reading of the letters at `at`. `lent` is the class of a bare consonant just before."""
    found = _steps(word, at, lent)
    return [step for step in found if word[step.end : step.end + 1] not in DEPENDENT or step.final_at == step.end - 1]
