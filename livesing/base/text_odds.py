"""How much a string looks like one language or another, to tell code pages apart.

A wrong code page gives rare letters in impossible orders. Each model here is a rough count of the bits needed to
write the string in that language; the cheapest reading wins.
"""

import math
import re
from collections import Counter
from functools import cache

# Encoding -> its language, and bits for how seldom it is met.
LEGACY_ENCODINGS = {
    "cp874": ("th", 0.0),
    "cp1251": ("ru", 0.0),
    "koi8-r": ("ru", 1.0),
    "cp932": ("ja", 0.0),
    "euc_jp": ("ja", 1.0),
    "cp1252": ("en", 0.0),
    "cp866": ("ru", 6.0),
    "cp949": ("ko", 12.0),
    "gbk": ("zh", 12.0),
    "cp1253": ("el", 12.0),
    "mac_roman": ("en", 12.0),
}

# Code pages that can't be told from cp1252 by their letters, and the languages that name them.
_NAMED = {"cp1250": "pl cs sk hu sl hr bs ro", "cp1254": "tr", "cp1255": "he", "cp1257": "lt lv et"}
LANGUAGE_ENCODINGS = {language: name for name, languages in _NAMED.items() for language in languages.split()}
_ASCII_BITS = 5.0
_STRANGE_BITS = 20.0
_PUNCTUATION = {"’": 6.0, **dict.fromkeys("‘“”…–—«»\xa0", 8.0), **dict.fromkeys("•©®°№¡¿´·×♪„", 11.0)}

# Letters by the bits that each costs, commonest first.
_LETTERS = {
    "th": {
        4.0: "านรอก่เง",
        4.8: "ม้ัยวีลดท",
        5.6: "ิตหสะบคปจไแ",
        6.5: "พขใชุื็ูึ",
        7.5: "ำโถผธฉ์ซ",
        9.0: "ณญศษภฟฝๆ",
        11.0: "๊๋ฐฮฤฎฏฑฒฬฆฯํ",
        13.0: "ฌ๐๑๒๓๔๕๖๗๘๙",
    },
    "ru": {3.5: "оеаи", 4.3: "нтслвр", 5.2: "кмдпуя", 5.9: "ыьгзбй", 6.8: "чжхшю", 8.3: "цщэё", 9.3: "фі", 12.0: "ъїє"},
    "ja": {
        5.0: "いのなたてしにうかるとはんでもらがっれをく",
        6.5: "あきこさすそだちつどまみめやよりわえおけせじー、。\u3000",
        7.5: "ねひふへほむゆろぎぐげござずぜぞばびぶべぼゃゅょぬ「」！？",
    },
    "el": {3.8: "αοειτν", 4.6: "σςρπκμυηλ", 5.8: "άέίόήωγδ", 7.0: "ύώχθφβ", 9.0: "ξζψϊΐ"},
    "en": {4.0: "é", 5.0: "áàèíóäöüñçãß", 6.5: "úâêôåøæõìòù", 8.5: "ëïîûœšžýðþ"},
}
# These are known only well enough not to be taken for another: by the rows that hold their common characters.
_COMMON_ROWS = {"ko": ("euc_kr", 0xC8, 10.5), "zh": ("gb2312", 0xD7, 11.5)}
# Each letter, then those that usually follow it. Capitals in cp1251 are small letters in KOI8-R: only order tells.
_RUSSIAN_ORDER = (
    "абвдежзйклмнпрстчшюя баелоруыя вадеиопрсуы гдилору давеиноруыь ебвгдежзйклмнпрстхч ждеи завдеиыь игдезйклмнрстшя "
    "каеинор лаеикносуыьюя маеиноуы наеиоуцыья обвгдежзийклмнпрстчшщя паеилору раеиноуыь савеиклнопстуыья тавеиорсуыь "
    "убгдзлмстчш фо хо цв чаеитуь шаеиклуь ще ыбвйлмс ьекшя эт ют ят"
)
_RUSSIAN_PAIR = "|".join(f"{row[0]}(?=[{row[1:]}])" for row in _RUSSIAN_ORDER.split())
_THAI_MARK = "\u0e31\u0e34-\u0e3a\u0e47-\u0e4e"
_THAI_TONE = "\u0e48-\u0e4b"
_ACCENTED = "À-ÖØ-öø-ÿŒœŠšŽž"
_UNLIKELY = {
    "th": (
        (f"(?<![ก-ฮ{_THAI_MARK}])[{_THAI_MARK}]", 12.0),
        (f"[{_THAI_TONE}][{_THAI_MARK}]|[\u0e31\u0e34-\u0e39][\u0e31\u0e34-\u0e39าะำ]", 8.0),
        ("[เ-ไ](?![ก-ฮเ])|\u0e31(?![ก-ฮ\u0e48-\u0e4b])", 10.0),
        (f"(?<![ก-ฮาํ{_THAI_TONE}])[ะาำ]", 10.0),
        ("ลา|รัก|เธอ|ฉัน|ใจ|มา|นา|ไป|ไม่|ที่|ให้|คน|จะ|กัน|เรา|ดี|ได้|มี|ว่า", -3.0),
        (f"(?<=[ก-ฮ])[{_THAI_MARK}าะำ]|[เ-ไ](?=[ก-ฮ])", -1.0),
        ("(?<=[ก-ฮ]{4})[ก-ฮ]", 1.5),
        ("[A-Za-z](?=[ก-๙])|[ก-๙](?=[A-Za-z])|[ก-ฮ](?=[๐-๙])|[๐-๙](?=[ก-์])", 7.0),
        ("(?<![ก-๙])[ก-๙](?![ก-๙.])", 6.0),
    ),
    "ru": (
        ("[а-яё](?=[А-ЯЁ])|(?<=[А-ЯЁ]{2})[а-яё]", 11.0),
        ("(?<![А-яЁё])[А-ЯЁ]", 1.0),
        ("(?<![А-яЁё])[А-ЯЁ]{2}", 0.7),
        ("(?<=[А-ЯЁ])[А-ЯЁ]", 0.15),
        ("[A-Za-z](?=[А-яЁё])|[А-яЁё](?=[A-Za-z])", 10.0),
        ("(?i)(?<![бвгджзклмнпрстфхцчшщ])[ьъы]|(?<![аеёиоуыэюя\u0301])й", 8.0),
        ("(?i)(?<=[бвгджзклмнпрстфхцчшщ]{2})[бвгджзклмнпрстфхцчшщ]|(?<=[аеёиоуыэюя])[аиоуэ]", 2.5),
        ("(?i)[а-я](?=[а-я])", 2.2),
        (f"(?i){_RUSSIAN_PAIR}", -3.0),
        (r"(?i)\b(?:ля|ой|не|на|да|ты|мы|он|она|мой|моя|как|что|где|все|по|за|но|из)\b", -3.0),
        (r"(?i)\b[бвгджзклмнпрстфхцчшщь]{2,}\b|\b[гдеёзйлмнпртфхцчшщъыьэю]\b(?!\.)", 4.0),
        ("(?<=[A-Za-z] )[А-яЁё]\\b|\\b[А-яЁё](?= [A-Za-z])", 4.0),
        ("(?<=[а-яё]{11})[а-яё]|(?<=[А-ЯЁ]{11})[А-ЯЁ]", 2.0),
    ),
    "ja": (
        ("[A-Za-z](?=[\u4e00-\u9fff\uff61-\uff9f])|[\u4e00-\u9fff\uff61-\uff9f](?=[a-z])", 6.0),
        ("(?m)^[^ぁ-ヶ\n]+$", 3.0),
        ("(?<=[\u4e00-\u9fff]{2})[\u4e00-\u9fff]", 1.0),
    ),
    "el": (
        ("[A-Za-z](?=[Ά-ώ])|[Ά-ώ](?=[A-Za-z])", 10.0),
        (r"\b[α-ω]{5,}\b|\bς|ς\B|σ\b|[άέήίόύώ][α-ω]*[άέήίόύώ]|[ά-ώ][Ά-Ω]", 8.0),
    ),
    "en": (
        (f"[{_ACCENTED}](?=[{_ACCENTED}])", 5.0),
        (f"(?<=[{_ACCENTED}]{{2}})[{_ACCENTED}]", 4.0),
        ("[a-zß-ÿ](?=[À-ÞŒŠŽ])", 9.0),
        ("[À-ÞŒŠŽ]", 2.0),
        (r"\b[àèé]\b", -4.0),
        ("(?<=[A-Za-z])[‘“”«»„•©®°¡¿](?=[A-Za-z])", 6.0),
        ("(?i)(?<=[a-z])’(?=(s|t|m|d|re|ve|ll)\\b)", -6.0),
    ),
}


def cost_bits(text: str, language: str) -> float:
    letters = sum(count * _letter_bits(letter, language) for letter, count in Counter(text).items())
    return letters + math.fsum(bits * len(re.findall(pattern, text)) for pattern, bits in _UNLIKELY.get(language, ()))


@cache
def _letter_bits(letter: str, language: str) -> float:
    if letter.isascii():
        return _ASCII_BITS
    if letter == "\ufffd":
        return 2 * _STRANGE_BITS
    for bits, letters in _LETTERS.get(language, {}).items():
        if letter.lower() in letters:
            return bits
    if letter in _PUNCTUATION:
        return _PUNCTUATION[letter]
    if language in _COMMON_ROWS:
        encoding, last_row, bits = _COMMON_ROWS[language]
        code = letter.encode(encoding, "ignore")
        return (
            bits if len(code) == 2 and (0xB0 <= code[0] <= last_row or code[0] in (0xA1, 0xA3)) else 1.5 * _STRANGE_BITS
        )
    return _japanese_bits(letter) if language == "ja" else _STRANGE_BITS


def _japanese_bits(letter: str) -> float:
    if "ぁ" <= letter <= "ヶ":
        return 8.5
    if "\u3000" <= letter <= "\u301f" or "！" <= letter <= "～":
        return 11.0
    if "\uff61" <= letter <= "\uff9f":  # half-width kana, one byte each
        return 11.0
    # JIS sorts kanji into a common and a rare level.
    code = letter.encode("euc_jp", "ignore")
    if len(code) == 2 and 0xB0 <= code[0] <= 0xCF:
        return 12.5
    return 19.0 if len(code) == 2 else 1.5 * _STRANGE_BITS
