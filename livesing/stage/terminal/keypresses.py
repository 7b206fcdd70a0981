"""The computer's keys, read from the terminal without waiting for Enter."""

import codecs
import os
import re
import sys
from contextlib import suppress

_NAMES = {
    **{
        f"\x1b{lead}{last}": name
        for lead in "[O"
        for last, name in zip("ABCDHF", ("up", "down", "right", "left", "home", "end"), strict=True)
    },
    **{f"\x1b[{number}~": name for number, name in ((1, "home"), (4, "end"), (5, "page_up"), (6, "page_down"))},
    **{
        "\x1b": "escape",
        " ": "space",
        "\t": "tab",
        "\r": "enter",
        "\n": "enter",
        "\x7f": "backspace",
        "\b": "backspace",
    },
}
_WINDOWS_NAMES = dict(
    zip("HPMKGOIQ", ("up", "down", "right", "left", "home", "end", "page_up", "page_down"), strict=True)
)
_KEY = re.compile(r"\x1b\[[0-?]*[@-~]|\x1bO.|.", re.DOTALL)
# The same keys under the Thai and Russian layouts.
_LATIN = dict(zip("ๆไำพะัีรนยฟหกดเ้่าสผปแอิืทйцукенгшщзфывапролдячсмить", "qwertyuiopasdfghjklzxcvbnm" * 2, strict=True))


def split_keys(typed: str) -> list[str]:
    """Each key as its character, or its name if that is longer than one letter."""
    return [_NAMES.get(key, key) for key in _KEY.findall(typed) if key in _NAMES or key.isprintable()]


def shortcut(key: str) -> str:
    """What a key is called in the controls file, whatever the layout or Caps Lock."""
    return _LATIN.get(key.lower(), key.lower())


class Keypresses:
    """Reads nothing unless standard input is a terminal that we are in front of."""

    def __init__(self) -> None:
        self._decoder = codecs.getincrementaldecoder("utf-8")("ignore")
        self._mode: list | None = None
        self.active = bool(sys.stdin and sys.stdin.isatty())
        if self.active and sys.platform != "win32":
            self.active = False
            with suppress(OSError):
                if os.tcgetpgrp(0) == os.getpgrp():
                    self._take_terminal()

    def read(self) -> list[str]:
        if not self.active:
            return []
        if sys.platform == "win32":
            import msvcrt

            keys = []
            while msvcrt.kbhit():
                key = msvcrt.getwch()
                keys += [_WINDOWS_NAMES.get(msvcrt.getwch(), "")] if key in "\0\xe0" else split_keys(key)
            return [key for key in keys if key]
        try:
            return split_keys(self._decoder.decode(os.read(0, 4096)))
        except OSError:  # the terminal has gone
            self.active = False
            return []

    def close(self) -> None:
        if self._mode and sys.platform != "win32":
            import termios

            with suppress(termios.error):
                termios.tcsetattr(0, termios.TCSANOW, self._mode)

    def _take_terminal(self) -> None:
        if sys.platform != "win32":
            import termios

            self._mode, mode = termios.tcgetattr(0), termios.tcgetattr(0)
            # Ctrl-S, Ctrl-Z and Ctrl-\ are too easy to hit in the dark. Ctrl-C still ends the show.
            mode[0] &= ~termios.IXON
            mode[3] &= ~(termios.ICANON | termios.ECHO)
            mode[6][termios.VSUSP] = mode[6][termios.VQUIT] = os.fpathconf(0, "PC_VDISABLE")
            mode[6][termios.VMIN] = mode[6][termios.VTIME] = 0
            termios.tcsetattr(0, termios.TCSANOW, mode)
            self.active = True
