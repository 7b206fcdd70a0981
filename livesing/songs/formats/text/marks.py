"""What one line of a song sheet says: words, a label, a repeat, or nothing to sing."""

import re
from dataclasses import dataclass, replace

_SUNG_SECTIONS = (
    "verse|(?:pre|post)[- ]?(?:chorus|hook)|chorus|refrain|hook|bridge|outro|ending|coda|tag|rap"
    "|куплет|припев|предприпев|бридж|кода|концовка"
    "|ท่อน ?(?:ฮุ[้๊]?[กค]|แยก|สร้อย|จบ|แร็?[ปพ]|พรีฮุ[กค]|ร้อง|ที่|แรก|(?=\\d))|พรีฮุ[กค]|ฮุ[้๊]?[กค]|สร้อย"
    "|[大落]?サビ|[a-dＡ-Ｄ]メロ|\\d番"
)
_PLAYED_SECTIONS = (
    "intro(?:duction)?|instru(?:mental)?|interlude|(?:guitar |piano )?solo|riff|break"
    "|вступление|проигрыш|соло|ดนตรี|อินโทร|โซโล่?|イントロ|[前間後]奏"
)
_NAME = (
    rf"(?:(?:\d\.? ?|final |last )?(?:{_SUNG_SECTIONS}|{_PLAYED_SECTIONS})(?: ?\d{{1,2}}| [ivx]{{1,4}}\b| [a-d]\b)?)"
)
_STAR = r"(?:\*{1,5}|＊{1,5}|[※★☆]{1,3}\d?)"
_REPEAT = r"(?:(?:กลับไป|ร้อง)?ซ้ำ|ซํ้า|repeat|повтор(?:ить)?|繰り?返し|くり返し|くりかえし)"
_COUNT = r"(?:[xх×] ?(\d{1,9})|(\d{1,9}) ?(?:[xх×]|times|ครั้ง|รอบ|เที่ยว|раза?|р\.|回)|(twice|дважды|bis))"
_EVERYTHING = "ทั้งหมด|ทั้งเพลง|all"

_LABEL = re.compile(rf"(?i)[(（【<*_ ]*({_NAME})[)）】>*_ ]*(?:[:：.][*_)]*|$)|[(（【[]({_NAME})[:：]?[])）】]")
# These are also things that people sing, so they need a bracket, a colon or a number.
_PLAIN_WORDS = re.compile("(?i)tag|rap|break|ending|สร้อย|ดนตรี|ท่อนร้อง|ท่อนที่")
_STARRED = re.compile(rf"[(（]\s?({_STAR})\s?[)）]|({_STAR})(?![*＊※★☆])")
_TIMES = re.compile(
    rf"(?i)[([（]\s?{_COUNT}\s?[])）]\s*$|(?:^|(?<=[\s\u0e01-\u0e4e\]]))(?:[xх×] ?(\d{{1,2}})|(\d)[xх×])\s*$"
)
_DIRECTION_WORD = re.compile(
    rf"(?i)({_REPEAT})|({_STAR}|{_NAME}|{_EVERYTHING})|{_COUNT}|[\s,/+&.:()（）[\]-]|และ|อีก(?:ครั้ง|รอบ)?|ท่อน|and|the|а"
)
_TRAILING_BRACKETS = re.compile(r"[(（[][^(（[]{1,60}[])）]\s*$")
_CREDIT = re.compile(
    r"(?i)(?:(title|song|(?:ชื่อ|เนื้อ|คอร์ด)?เพลง|название)|artist|album|(?:words|music|lyrics|written)(?: by)?"
    r"|composer|lyricist|producer|key|tempo|bpm|tuning"
    r"|capo|chords|ศิลปิน|อัลบั้ม|(?:คำร้อง|เนื้อร้อง)(?: ?/ ?ทำนอง)?|ทำนอง|เรียบเรียง|ขับร้อง|คีย์|исполнитель|слова|музыка"
    r"|тональность|作[詞词曲]|[編编]曲|歌手?)\s{0,3}[:：](.*)|capo (?:on )?(?:fret )?\d.{0,12}|https?://\S+|©.*"
)
_VERSE_NUMBER = re.compile(r"(\d{1,2})[.)]\s*(?![\s\d])")


@dataclass(frozen=True, slots=True)
class Mark:
    """In the order in which it takes effect."""

    label: str | None = None  # a section starts
    is_star: bool = False  # and lasts only for its stanza
    opens: bool = False  # and lasts exactly until a mark that `closes`
    words: str = ""
    times: int = 1  # of the words, or else of the section or stanza
    recalls: tuple[str, ...] = ()
    closes: bool = False
    is_blank: bool = False
    title: str | None = None


EVERYTHING = "\0all"
LAST_STANZA = "\0last"


def is_instrumental(label: str) -> bool:
    return bool(re.match(f"(?i)(?:{_PLAYED_SECTIONS})", label))


def leading_label(line: str) -> tuple[str, str] | None:
    """A section's name, even with no colon, and the rest of the line."""
    found = re.match(rf"(?i)[([]?({_NAME})[])]?\s*[:：]?", line)
    return (found[1], line[found.end() :]) if found else None


def read_mark(line: str) -> Mark:
    """`line` is stripped and has no chords."""
    if credit := _CREDIT.fullmatch(line):
        return Mark(title=credit[2].strip() if credit[1] else None)
    if re.fullmatch(r"\*(?: \*){2,}", line):
        return Mark(is_blank=True)  # a row of stars across the page
    if direction := _direction(line):
        return direction
    trailing = _TRAILING_BRACKETS.search(line, max(len(line) - 80, 1))
    if trailing and (direction := _direction(trailing[0])) and not direction.label:
        before = _labelled(line[: trailing.start()].strip())
        if direction.recalls == (LAST_STANZA,):
            return replace(before, times=direction.times + 1)
        return replace(before, recalls=direction.recalls * direction.times)
    if times := _TIMES.search(line, max(len(line) - 30, 0)):
        return replace(_labelled(line[: times.start()].strip()), times=_times(times.groups()))
    return _labelled(line)


def _labelled(line: str) -> Mark:
    if line[:1] == "[" and line.find("]") == len(line) - 1 and (name := line[1:-1].strip()):
        times = _TIMES.search(name, max(len(name) - 30, 1))
        return Mark(name[: times.start()].strip(" -:,"), times=_times(times.groups())) if times else Mark(name)
    label = _LABEL.match(line[:60])
    if label and not _PLAIN_WORDS.fullmatch(line.rstrip(".")):
        rest = line[label.end() :].strip()
        # "Solo. That's how I go" is a sentence.
        if not (rest and label[0].endswith(".") and not re.search(r"\d", label[0])):
            return Mark(label[1] or label[2], words=rest)
    star = _STARRED.match(line)
    if star and not re.fullmatch(r"\*+[^\s*][^*]*\*+.*", line[:200]):
        return Mark(star[1] or star[2], is_star=True, words=line[star.end() :].strip())
    if number := _VERSE_NUMBER.match(line):
        return Mark(f"Verse {number[1]}", words=line[number.end() :])
    return Mark(words=line)


def _direction(line: str) -> Mark | None:
    """(ซ้ำ *, **), Repeat chorus x2, ※繰り返し and the like."""
    if len(line) > 80:
        return None
    repeats, targets, times, at = False, [], 1, 0
    while at < len(line):
        word = _DIRECTION_WORD.match(line, at)
        if not word:
            return None
        repeats = repeats or bool(word[1])
        name = word[2] or ""
        # In "chorus 2 times" the number is a count.
        if name and (count := re.search(r" ?\d+$", name)) and re.match(_COUNT, line[at + count.start() :].lstrip()):
            name = name[: count.start()]
        if name:
            targets.append(EVERYTHING if re.fullmatch(_EVERYTHING, name.lower()) else name)
        times = _times(word.groups()[2:]) if any(word.groups()[2:]) else times
        at = at + len(name) if name else word.end()
    all_stars = bool(targets) and all(re.fullmatch(_STAR, target) for target in targets)
    if repeats and (targets or line[0] in "(（["):
        return Mark(recalls=tuple(targets) or (LAST_STANZA,), times=times if targets else max(times - 1, 1))
    if all_stars and len(targets) == 1:
        return Mark(targets[0], is_star=True, times=times)
    return Mark(recalls=tuple(targets), times=times) if all_stars and re.search(r"[,/(（]", line) else None


def _times(groups: tuple[str | None, ...]) -> int:
    count = next(group for group in groups if group)
    return max(int(count), 1) if count.isdigit() else 2
