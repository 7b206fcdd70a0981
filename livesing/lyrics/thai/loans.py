"""Words from English, which are written without the tone marks that their sound would need."""

import re
from collections.abc import Sequence

from livesing.lyrics.thai.lexicon import transliterations, word_costs
from livesing.lyrics.thai.spelling import FINALS, TONE_MARKS, ThaiSyllable

_NOT_ENGLISH = re.compile("[ฆฌญฎฏฐฑฒณภศษฤฬฉฝผถขใำื]|รร|[ตท]ร์|ห[งนมยรลว]|[ตทชพ]ย์|[งท]ก์")
# Syllables that neither Thai nor Pali would have.
_FOREIGN = re.compile(
    "(?<![ตทก])ร์|[ลสซฟดกบปช]์|[^เแโไ][ฟซ]$|^[เแโไ]?(?:[บดฟ][รล][ะ-ู็อ]|ทร[อ็])|^[เแโไ][บดฟ][รล]|็[ตปฟซสลคท]$|็อ|[ไแ].+[นมตทค]์"
    "|แ.+[สตปคลฟซช]$|.อ[สตปคลทชธ]$|^เ.+ิ[ลตคปส]$|^[เแ]?ฮ[^่้๊๋]*[นมงสล]$|^เ[นลรซดตบม]ียม$"
)
_WEAK_END = re.compile("เ.{1,2}อร์|เ.{1,2}ียม|เ.{1,2}ิล|ช[ั]น|.{1,2}(?:า|าร์|ี|ีย์|ิง|อน|ัม)|โ.[รล]?")
_SILENT_STOP = re.compile("[ตทฟพ]์$|าส์$")
_COMMON_COST = 10.5
_KEPT_FINALS = {"ฟ": "f", "ส": "s", "ซ": "s", "ล": "l"}


def is_loan(word: str, pieces: Sequence[str]) -> bool:
    if _NOT_ENGLISH.search(word):
        return False
    if any(map(_FOREIGN.search, pieces)):
        return True
    unusual = sum(word_costs().get(piece, _COMMON_COST) >= _COMMON_COST for piece in pieces)
    if word in transliterations() and word_costs()[word] >= _COMMON_COST:
        return unusual > 0 or len(pieces) > 2  # the list also holds translations, such as ทองแดง
    # Pali has no ซ, ฟ, ฮ or แ, and Thai words of three syllables or more rarely lack both tone marks and ะ.
    return len(pieces) > 2 and unusual > 1 and bool(re.search("[ซฟฮแ]", word)) and not re.search("[่้ะธห]", word)


def as_loan(sound: ThaiSyllable, piece: str, *, first: bool, last: bool) -> ThaiSyllable:
    if "ทร" in piece and sound.onset == ("s",):
        sound = sound._replace(onset=("tʰ", "r"))
    marked = bool(TONE_MARKS.intersection(piece))
    stopped = sound.coda in ("p", "t", "k")
    weak = last and not first and _WEAK_END.fullmatch(piece)
    if (not marked and stopped and (sound.tone != "low" or first or not last)) or (
        not marked and sound.coda and not stopped and _SILENT_STOP.search(piece)
    ):
        sound = sound._replace(tone="high")
    elif weak and sound.tone == "mid":
        sound = sound._replace(tone="falling")
    elif not marked and not first and sound.tone == "rising" and not re.match("[เแโไ]?[สห]", piece):
        sound = sound._replace(tone="mid")  # the ส of สไมล์ lends no tone
    if sound.coda and sound.vowel in ("e", "ɛ", "ɔ", "ɤ") and "ร์" not in piece and (weak or not last):
        sound = sound._replace(long=False)
    final = re.sub(".์", "", piece)[-1:]
    if final in _KEPT_FINALS and FINALS[final] == sound.coda:
        sound = sound._replace(coda=_KEPT_FINALS[final])
    return sound
