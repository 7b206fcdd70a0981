"""How well and how fast lyrics are read.

    python -m benchmarks.reading wikipron.tsv [--errors] [--russian FOLDER]

A hash parts WikiPron's words in two. Rules are tuned on the development half, so --errors lists only its words.
"""

import argparse
import hashlib
import os
import random
import re
import subprocess
import sys
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from livesing.errors import LivesingError
from livesing.lyrics.data import package_file
from livesing.lyrics.reader import read_lyrics

_TONES = {"˧": "mid", "˨˩": "low", "˥˩": "falling", "˦˥": "high", "˩˩˦": "rising"}
_Reading = tuple[tuple[str, str | None], ...]


def _references(path: Path) -> dict[str, set[_Reading]]:
    """Each word's readings. Left out: single letters, and rows that aren't plain Thai or don't end in a tone."""
    words = defaultdict(set)
    for row in path.read_text(encoding="utf-8").splitlines():
        word, _, ipa = row.partition("\t")
        segments = re.sub("[\u0361\u031a\u032f]", "", ipa).split()
        if not re.fullmatch("[ก-๎]{2,}", word) or segments[-1] not in _TONES:
            continue
        syllables, phones = [], ""
        for segment in segments:
            if segment in _TONES:
                syllables.append((phones, _TONES[segment]))
            phones = "" if segment in _TONES else phones + segment
        words[word].add(tuple(syllables))
    return words


def _read(word: str) -> _Reading:
    try:
        return tuple((syllable.ipa, syllable.tone) for syllable in read_lyrics(word).syllables)
    except LivesingError:
        return ()


def _is_development(word: str) -> bool:
    return hashlib.sha256(word.encode()).digest()[0] % 2 == 0


def _frequencies() -> dict[str, int]:
    rows = package_file("pythainlp", "corpus", "tnc_freq.txt").read_text(encoding="utf-8-sig").splitlines()
    return {word: int(count) for word, count in (row.split("\t") for row in rows)}


def _score(name: str, words: list[str], references: dict[str, set[_Reading]]) -> None:
    read = {word: _read(word) for word in words}
    counts = sum(len(read[word]) in map(len, references[word]) for word in words)
    sounds = sum(read[word] in references[word] for word in words)
    print(f"{name:<34}{len(words):>6}{counts / len(words):>9.2%}{sounds / len(words):>9.2%}")


def _lines(frequencies: dict[str, int], count: int) -> list[list[str]]:
    """Lines of eight words, drawn as often as they occur in running text."""
    words = [word for word in frequencies if re.fullmatch("[ก-ฮะ-ๅ็-๎]{2,}", word)]
    drawn = random.Random(1).choices(words, [frequencies[word] for word in words], k=8 * count)
    return [drawn[at : at + 8] for at in range(0, len(drawn), 8)]


def _fresh_process_s(code: str, text: str) -> float:
    """Processor time, which other work on the machine disturbs less than it does the clock."""
    start = sum(os.times()[2:4])
    subprocess.run(
        [sys.executable, "-c", f"import sys; text = sys.stdin.buffer.read().decode(); {code}"],
        input=text.encode(),
        check=True,
        env=os.environ | {"PYTHAINLP_OFFLINE": "1", "PYTHAINLP_READ_ONLY": "1"},
    )
    return sum(os.times()[2:4]) - start


def _running_text(frequencies: dict[str, int]) -> None:
    lines = _lines(frequencies, 1000)
    same = sum(len(_read("".join(line))) == len(_read(" ".join(line))) for line in lines)
    print(f"\nLines with the same count of syllables without their spaces: {same / len(lines):.1%}")
    ours = "from livesing.lyrics.reader import read_lyrics; read_lyrics(text)"
    peer = "import pythainlp; pythainlp.word_tokenize(text)"
    for count in (2, 1000, 10_000):
        text = "\n".join(map("".join, _lines(frequencies, count)))
        ours_s, peer_s = _fresh_process_s(ours, text), _fresh_process_s(peer, text)
        print(
            f"{count:>6} lines in a new process: {ours_s:.2f} s, {ours_s / peer_s:.1f} times pythainlp's word cutting"
        )


def _russian_stress(folder: Path) -> None:
    """Against festvox-ru, whose labels double a stressed vowel. Its text is given without accents or ё."""
    right = total = 0
    for name, text in re.findall(r'\( (\S+) "(.*)" \)', next(folder.rglob("txt.done.data")).read_text("utf-8")):
        phones = [row.split()[2] for row in next(folder.rglob(f"{name}.lab")).read_text().splitlines()[1:]]
        stresses = [phone == phone[0] * 2 for phone in phones if phone[0] in "aeiouy"]
        syllables = read_lyrics(text.replace("+", "").replace("-", " ").replace("ё", "е")).syllables
        starts = [index for index, syllable in enumerate(syllables) if syllable.starts_word]
        for start, end in pairwise([*starts, len(syllables)]):
            if end - start > 1 and sum(stresses[start:end]) == 1:
                total += 1
                right += [syllable.stressed for syllable in syllables[start:end]] == stresses[start:end]
    print(f"Russian words of two syllables or more, stressed rightly: {right / total:.1%} of {total}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wikipron", type=Path, nargs="?", help="WikiPron's tha_thai_broad.tsv")
    parser.add_argument("--errors", action="store_true", help="score the development half alone, and list its errors")
    parser.add_argument("--russian", type=Path, help="a folder with festvox-ru's text and labels")
    arguments = parser.parse_args()
    if arguments.russian:
        _russian_stress(arguments.russian)
    frequencies = _frequencies()
    if not arguments.wikipron:
        _running_text(frequencies)
        return
    references = _references(arguments.wikipron)
    words = sorted(references, key=lambda word: -frequencies.get(word, 0))
    print(f"{'':<34}{'words':>6}{'count':>9}{'sounds':>9}")
    for half in ("development",) if arguments.errors else ("development", "unseen"):
        for name, chosen in (("1,000 commonest", words[:1000]), ("any word", words)):
            part = [word for word in chosen if _is_development(word) == (half == "development")]
            _score(f"{half}, {name}", part, references)
    if not arguments.errors:
        _running_text(frequencies)
        return
    for word in filter(_is_development, words):
        if (read := _read(word)) not in references[word]:
            shown = (" ".join(f"{ipa}:{tone}" for ipa, tone in each) for each in (read, *sorted(references[word])))
            print(word, *shown, sep="\t")


if __name__ == "__main__":
    main()
