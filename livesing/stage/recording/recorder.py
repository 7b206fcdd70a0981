"""Recording a show, on a thread of its own. A take runs from a song's first key to the next song's."""

import tempfile
import threading
from collections import deque
from pathlib import Path
from typing import NamedTuple

from livesing.devices.bridge import Bridge
from livesing.devices.callbacks import TAP_FRAMES
from livesing.engine.events import midi
from livesing.engine.events.state import Report
from livesing.errors import LivesingError
from livesing.stage.prepare.messages import Sheet
from livesing.stage.recording.take import MOST_FRAMES, Take
from livesing.stage.setlist.engine_sync import Row
from livesing.stage.setlist.state import Piece

WRITE_S = 0.1
LEAD_IN_S = 0.25
_CLOSE_S = 2.0


class Happening(NamedTuple):
    frame: int
    kind: int  # a Report
    number: int
    row: Row | None


def check_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise LivesingError(f"{folder}: can't record there ({error.strerror}). Choose a writable folder.") from error


class Recorder:
    def __init__(self, bridge: Bridge, folder: Path) -> None:
        self._bridge, self._folder = bridge, folder
        self.problem: str | None = None
        self._happenings: deque[Happening] = deque()
        self._known_frame = self._free_frame = 0
        self._take: Take | None = None
        self._piece: Piece | None = None
        self._line = -1
        self._sung_keys: dict[int, int] = {}  # by the key pressed
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="recorder", daemon=True)
        self._thread.start()

    @property
    def path(self) -> Path | None:
        take = self._take
        return take.path if take else None

    def add(self, happenings: list[Happening], until_frame: int) -> None:
        """Nothing else happened before `until_frame`."""
        self._happenings += happenings
        self._known_frame = until_frame

    def close(self) -> None:
        self._closing.set()
        self._thread.join(_CLOSE_S)

    def _run(self) -> None:
        closing = False
        while not closing:
            closing = self._closing.wait(WRITE_S)
            try:
                self._write()
            except (OSError, LivesingError) as error:
                cause = getattr(error.__cause__ or error, "strerror", None) or error
                self.problem = f"Recording to {self._folder} stopped ({cause}). It is tried again with the next song."
                self._drop_take()
        self._drop_take()

    def _write(self) -> None:
        until_frame = self._known_frame
        if self._take and self._take.rate_hz != self._bridge.engine.rate_hz:
            self._drop_take()
            self._piece = None
        for _ in range(len(self._happenings)):
            frame, kind, number, row = self._happenings.popleft()
            take = self._take
            if row and (row.piece is not self._piece or (take and frame - take.first_frame > MOST_FRAMES)):
                self._next_take(frame, row)
            if self._take:
                self._note(self._take, frame, kind, number, row)
        if self._take and until_frame - self._take.first_frame > MOST_FRAMES * 1.05:
            self._drop_take()
            self._piece = None
        self._save(until_frame)

    def _next_take(self, frame: int, row: Row) -> None:
        self._piece, self._line, rate_hz = row.piece, -1, self._bridge.engine.rate_hz
        self._save(frame)
        self._drop_take()
        self._folder.mkdir(parents=True, exist_ok=True)
        first_frame = min(max(frame - int(LEAD_IN_S * rate_hz), self._free_frame), frame)
        self._take, self.problem = Take(self._folder, row.entry.title, first_frame, rate_hz), None

    def _save(self, until_frame: int) -> None:
        take = self._take
        if take is None:
            return
        if until_frame > take.end_frame:
            sound = self._bridge.sound(take.end_frame, min(until_frame, take.end_frame + TAP_FRAMES))
            if self._bridge.engine.frame - take.end_frame > TAP_FRAMES * 0.95:
                raise LivesingError("the disk is too slow")
            take.add_sound(sound)
            self._free_frame = until_frame
        take.save()

    def _drop_take(self) -> None:
        take, self._take = self._take, None
        if take:
            take.close()

    def _note(self, take: Take, frame: int, kind: int, number: int, row: Row | None) -> None:
        """Keys are written as they were sung, on one channel, so that the file sings the same again."""
        status, first, second = number & 0xF0, number >> 8 & 0x7F, number >> 16 & 0x7F
        if kind == Report.SYLLABLE and row:
            take.add_lyric(frame, self._lyric(row.sheet, number))
        elif kind == Report.KEY and row:
            self._sung_keys[first] = min(max(first + row.entry.transpose, 0), 127)
            take.add_message(frame, bytes([midi.NOTE_ON, self._sung_keys[first], second]))
        elif status == midi.NOTE_OFF or (status == midi.NOTE_ON and second == 0):
            take.add_message(frame, bytes([midi.NOTE_OFF, self._sung_keys.pop(first, first), 0]))
        elif status == midi.PRESSURE:
            take.add_message(frame, bytes([status, first]))
        elif status == midi.BEND or (status == midi.CONTROLLER and first not in (midi.BANK_HIGH, midi.BANK_LOW)):
            take.add_message(frame, bytes([status, first, second]))

    def _lyric(self, sheet: Sheet, index: int) -> str:
        if index >= len(sheet):
            return " mm"
        spot, before = sheet.spot(index), self._line
        self._line = spot.line
        if before not in (-1, spot.line):
            return f"\n{spot.text}"
        starts_word = spot.text != "_" and sheet.lines[spot.line].text[: spot.start][-1:].isspace()
        return " " * starts_word + spot.text
