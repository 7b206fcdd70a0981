"""LRC: lines with the times at which a recording sings them."""

import re

_TIME = r"(\d{1,3}):(\d{1,2})(?:[.:,](\d{1,3}))?"
_LINE_TIME = re.compile(rf"\s*\[{_TIME}\]")
_WORD_TIME = re.compile(rf"[<[]{_TIME}[]>]")
_TAG = re.compile(r"\s*\[([A-Za-z#]{1,10}):(.*)\]\s*")
_SINGER = re.compile(r"\s*(?:[MFD]|v\d): ")


def is_lrc(lines: list[str]) -> bool:
    timed = sum(bool(_LINE_TIME.match(line)) for line in lines)
    return timed > 0 and timed * 2 >= sum(bool(line.strip()) and not _TAG.fullmatch(line) for line in lines)


def read_lrc(lines: list[str]) -> tuple[str | None, list[tuple[int, str]]]:
    """The title, and each line's index and words in the order sung. A line with several times comes at each."""
    title = None
    sung: list[tuple[float, int, str]] = []
    times_s = [0.0]
    for index, line in enumerate(lines):
        if tag := _TAG.fullmatch(line):
            title = tag[2].strip() if tag[1].lower() == "ti" else title
            continue
        own_s, at = [], 0
        while stamp := _LINE_TIME.match(line, at):
            own_s.append(int(stamp[1]) * 60 + float(f"{stamp[2]}.{stamp[3] or 0}"))
            at = stamp.end()
        words = _WORD_TIME.sub("", line[at:])
        if singer := _SINGER.match(words):
            words = words[singer.end() :]
        if own_s or words.strip():
            times_s = own_s or times_s[:1]
            sung += [(time_s, index, words.strip()) for time_s in times_s]
    sung.sort()
    # Many files open by showing "Title - Artist".
    is_heading = bool(title and sung) and title in sung[0][2].split(" - ") and " - " in sung[0][2]
    return title, [(index, words) for _, index, words in sung[is_heading:]]
