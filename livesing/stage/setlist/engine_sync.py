"""The repertoire as the engine has it, and the place in it."""

import ctypes
from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from livesing.engine.events.state import Action, Ending
from livesing.engine.host.engine import Engine, Slot
from livesing.engine.sequence import NO_CUES
from livesing.engine.settings import SETTINGS
from livesing.songs.setlist import Entry
from livesing.stage.prepare.messages import Ready, Sheet
from livesing.stage.setlist.paging import Resident
from livesing.stage.setlist.remap import moves
from livesing.stage.setlist.state import Piece, Repertoire

_NO_SHEET = Sheet()


class Row(NamedTuple):
    """One version of one song."""

    piece: Piece
    entry: Entry
    ready: Ready | None

    @property
    def sheet(self) -> Sheet:
        return self.ready.sheet if self.ready else _NO_SHEET


class Place(NamedTuple):
    song: int = 0
    next: int = 0
    sounding: int = -1
    singing: bool = False
    loop_line: bool = False
    humming: bool = False


class Lineup:
    def __init__(self, engine: Engine, repertoire: Repertoire, settings: Mapping[str, float]) -> None:
        """`settings` are from the command line, and beat every preset."""
        self._engine, self._repertoire, self._fixed = engine, repertoire, settings
        self.rows: list[Row] = []  # that `place` is in
        self.generation = 0  # of those rows
        self.place = Place()
        self._sent: dict[int, list[Row]] = {0: []}  # by generation
        self._version = -1
        self._preset_names: set[str] = set()
        self._recent: deque[Piece] = deque(maxlen=2)
        self._near: set[Resident] = set()
        self._cursor, self._choir = engine.state["cursor"], engine.state["choir"]
        self._cursor_bytes = (ctypes.c_char * self._cursor.itemsize).from_address(engine.address_of("cursor"))
        self._seen_bytes = b""
        for name, value in settings.items():
            engine.set(name, value)

    @property
    def row(self) -> Row:
        return self.rows[self.place.song]

    def has_moved(self) -> bool:
        """Since `tend`. Quick enough to ask hundreds of times a second."""
        return self._cursor_bytes.raw != self._seen_bytes

    def row_at(self, generation: int, song: int) -> Row | None:
        rows = self._sent.get(generation, [])
        return rows[song] if song < len(rows) else None

    def tend(self) -> None:
        """Call it after the engine's reports have been read: it forgets the setlists before the one now playing."""
        engine, seen = self._engine, self._cursor_bytes.raw
        if engine.playing_generation != engine.generation:
            return  # the cursor may be half way between two setlists
        self._seen_bytes = seen
        if len(self._sent) > 2:
            self._sent = {number: rows for number, rows in self._sent.items() if number >= engine.generation - 1}
        self.rows, self.generation = self._sent[engine.generation], engine.generation
        if self.rows:
            self._read_place()
            self._keep_near_songs_in_memory()
        if self._version != self._repertoire.version:
            self._send()

    def _read_place(self) -> None:
        cursor = self._cursor
        while True:  # until no key has come in between
            read = int(cursor["song"]), int(cursor["next"]), int(cursor["sounding"])
            if read == (cursor["song"], cursor["next"], cursor["sounding"]):
                break
        count = len(self.rows[read[0]].sheet)
        singing, looping = bool(self._choir["active_count"] > 0), bool(cursor["loop_start"] >= 0)
        self.place = Place(
            read[0], min(read[1], count), min(read[2], count - 1), singing, looping, bool(cursor["humming"])
        )

    def _keep_near_songs_in_memory(self) -> None:
        """The song before the last change stays too, because a held note may still be singing it."""
        song = self.place.song
        if self.row.piece not in self._recent:
            self._recent.append(self.row.piece)
        pieces = [self.row.piece, *(row.piece for row in self.rows[max(song - 1, 0) : song + 2]), *self._recent]
        near = [piece.resident for piece in pieces if piece.resident]
        for resident in self._near.difference(near):
            resident.shrink()
        self._near = set(near)
        if partial := next((resident for resident in near if not resident.is_whole), None):
            partial.grow()

    def _send(self) -> None:
        repertoire, engine, hum = self._repertoire, self._engine, self._repertoire.hum.resident
        if hum is None:
            return
        rows = [Row(piece, piece.entry, piece.ready) for piece in repertoire.pieces if piece.entry]
        before = {row.piece: (index, row) for index, row in enumerate(self.rows)}
        # What one song's preset sets, the next must set back.
        self._preset_names.update(name for row in rows if row.ready for name in row.ready.settings)
        slots = []
        for row in rows:
            was, old = before.get(row.piece, (None, row))
            moved = moves(old.sheet.texts, row.sheet.texts) if old.ready is not row.ready else ()
            program, ending = (row.piece.resident or hum).program, Ending[row.entry.end.upper()]
            cues = row.ready.cues if row.ready else NO_CUES
            slots.append(Slot(program, row.entry.transpose, ending, self._preset(row), was, moved, cues))
        current = next((row for row in rows if self.rows and row.piece is self.row.piece), None)
        while current and current.piece.resident and not current.piece.resident.is_whole:
            current.piece.resident.grow()
        if not engine.load(slots):
            return
        self._sent[engine.generation], self._version = rows, repertoire.version
        if current:
            old_preset = self._preset(self.row)
            for name, value in self._preset(current).items():
                if value != old_preset[name]:
                    engine.set(name, value)
        elif any(row.piece in before for row in rows):
            # The current song was cut from the setlist: carry on with the one after it.
            earlier = [index for index, slot in enumerate(slots) if slot.was is not None and slot.was < self.place.song]
            engine.act(Action.GO_TO_SONG, min(max(earlier, default=-1) + 1, len(rows) - 1))

    def _preset(self, row: Row) -> dict[str, float]:
        own = row.ready.settings if row.ready else {}
        return {name: own.get(name, SETTINGS[name].default) for name in self._preset_names if name not in self._fixed}
