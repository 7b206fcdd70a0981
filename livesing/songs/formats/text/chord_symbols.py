"""Telling chords from words on a song sheet."""

import re

_ROOT = "[A-H](?:##?|bb?|[♯♭])?"
_QUALITY = r"(?:maj|Maj|MAJ|min|mi|ma|dim|aug|sus|add|alt|no|[mM+°øΔ]|[-#b♯♭]?(?:1[13]|[245679])(?:/9)?|[(),-])"
_CHORD = re.compile(rf"{_ROOT}{_QUALITY}{{0,8}}(?:/{_ROOT})?\*?|N\.?C\.?")
_FILLER = re.compile(r"(?i)[xх×]\d{1,2}|\d{1,2}[xх×]?|times|ครั้ง|รอบ|раза?|[%*.:~^>]+")
_SEPARATORS = re.compile(r"[\s|/\\,()[\]‖–—→-]+")
_ALSO_WORDS = re.compile(r"[AEАВСЕ]|Am|Em|Ama|Ami|Ema|Emi|Dmi|Fano|Dino|Gadd|Emma")
_LOOK_ALIKES = str.maketrans("АВСЕН", "ABCEH")  # Russian sheets are typed without switching keyboards
_BRACKETED = re.compile(r"\[([^][]{0,30})\]|\(([^()]{1,20})\)")
_TABLATURE = re.compile(r"[A-Ga-gHh]?[#b]?\s?[|:]?[-–—\d|hpbrsxv/\\~()^*. ]+")
_OTHER_SCRIPT = re.compile("[а-яё\u0e01-\u0e4e\u3040-\u30ff]")
_LATIN_RUN = re.compile(r"[A-Za-z][A-Za-z0-9#♯♭+/'’]*")


def is_chord(word: str) -> bool:
    return len(word) <= 24 and bool(_CHORD.fullmatch(word.translate(_LOOK_ALIKES)))


def chords_of(line: str) -> list[str] | None:
    """The chords of a line that has nothing else, or None."""
    chords: list[str] = []
    for token in line.split():
        if is_chord(token) and token[-1] not in ",-" and not re.fullmatch(r"..?m[ai]|..?no", token):
            chords.append(token)
            continue
        for word in filter(None, _SEPARATORS.split(token)):
            if is_chord(word.rstrip(".:")) and not re.fullmatch(r"..?m[ai]|..?no", word):
                chords.append(word)
            elif not _FILLER.fullmatch(word):
                return None
    return chords or None


def could_be_words(line: str, chords: list[str]) -> bool:
    """`A`, `Am` and the alphabet are chords only on a sheet that has plainer ones."""
    is_alphabet = len(chords) >= 3 and "".join(chords) in "ABCDEFGH"
    is_laid_out = "|" in line or "   " in line.strip() or "[" in line
    return not is_laid_out and (is_alphabet or all(_ALSO_WORDS.fullmatch(chord) for chord in chords))


def is_tablature(line: str) -> bool:
    return line.count("-") + line.count("—") >= 6 and bool(_TABLATURE.fullmatch(line.strip()))


def without_bracketed_chords(line: str, *, on_chord_sheet: bool) -> str:
    def kept(found: re.Match[str]) -> str:
        square, round_ = found.groups()
        if square is not None:
            return "" if square[:1] == "*" or chords_of(square) or not re.search(r"[^\W\d]", square) else found[0]
        chords = chords_of(round_)
        return "" if chords and (on_chord_sheet or not could_be_words(round_, chords)) else found[0]

    return _BRACKETED.sub(kept, line)


def bare_chords(line: str) -> list[str]:
    """Chords standing in a line of Thai, Russian or Japanese, as a web page's are when it is copied."""
    runs = _LATIN_RUN.findall(line) if _OTHER_SCRIPT.search(line) else []
    return runs if all(map(is_chord, runs)) else []


def without_bare_chords(line: str) -> str:
    return _LATIN_RUN.sub("", line) if bare_chords(line) else line
