"""The songs of a running show: which are prepared, what has changed on disk, and tonight's changes to them."""

import itertools
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

from livesing.errors import LivesingError
from livesing.songs.options import SongOptions
from livesing.songs.setlist import Entry, Setlist, load_setlist
from livesing.stage.prepare.client import Preparer
from livesing.stage.prepare.messages import Answer, Order, Ready, Replacements
from livesing.stage.resume import Bookmark
from livesing.stage.setlist.paging import Resident
from livesing.stage.watch import Watch

MOST_SONGS = 2000
_WATCHED_AT_A_TIME = 40
_numbers = itertools.count()


@dataclass(eq=False)
class Piece:
    """One song, through all its versions."""

    entry: Entry | None  # as in the file; None for the hum that stands in for a song that isn't ready
    voice: str | None = None
    replacements: Replacements = ()
    ready: Ready | None = None  # the last good version
    resident: Resident | None = None
    error: str | None = None
    watch: Watch = field(default_factory=Watch)
    ordered: int | None = field(default_factory=lambda: next(_numbers))  # None when it is up to date

    @property
    def title(self) -> str:
        return self.entry.title if self.entry else ""

    def outdate(self) -> None:
        self.ordered = next(_numbers)


class Repertoire:
    def __init__(self, path: Path, options: SongOptions, voice: str | None = None) -> None:
        """`voice` is for every song. The worker starts at once, so that it can work while the engine loads."""
        self._options, self._voice = options, voice
        self.slots: dict[str, str] = {}
        self._watch = Watch([path])
        self.setlist = self._read(path)
        self.pieces = [Piece(entry) for entry in self.setlist.entries]
        self.hum = Piece(None)
        self.version = 0  # goes up with any change that the engine or a display should hear of
        self.problem: str | None = None
        self._incoming: tuple[Setlist, list[Piece], Watch] | None = None
        self._watched = 0
        self._settled = False
        self.rehearses = False  # off at first, to leave the processor to the start
        self._rehearsed: Piece | None = None
        self.preparer = Preparer()

    def restore(self, bookmark: Bookmark) -> None:
        """Take up the changes of an earlier run, before anything is prepared."""
        self.slots = dict(bookmark.slots)
        for piece in self.pieces:
            piece.voice = bookmark.voices.get(piece.title)
            piece.replacements = tuple(
                (pair[0], pair[-1]) for pair in bookmark.replacements.get(piece.title, ()) if pair
            )

    def song_of(self, bookmark: Bookmark) -> int:
        same = [index for index, piece in enumerate(self.pieces) if piece.title == bookmark.title]
        return min(same, key=lambda index: abs(index - bookmark.song), default=0)

    def entry_of(self, piece: Piece) -> Entry:
        """With tonight's voice and slots."""
        entry = piece.entry or Entry("")
        return replace(entry, voice=piece.voice or self._voice or entry.voice, slots={**entry.slots, **self.slots})

    def tend(self, current: int) -> None:
        """Take what the worker has made, and keep it on the most urgent song."""
        for answer in self.preparer.answers():
            self._take(answer)
        if self._incoming:
            self._swap_when_ready(*self._incoming)
        if self._settled:
            self._rehearse(self.pieces[min(current, len(self.pieces) - 1)])
            return
        for piece in self._by_urgency(current):
            if piece.ordered is not None:
                self.preparer.work_on(piece.ordered, Order(piece.entry and self.entry_of(piece), piece.replacements))
                return
        self._settled, self._rehearsed = True, None

    def _rehearse(self, piece: Piece) -> None:
        if self.rehearses and piece is not self._rehearsed and piece.ready:
            self._rehearsed = piece
            self.preparer.work_on(next(_numbers), Order(self.entry_of(piece), piece.replacements, rehearsal=True))

    @contextmanager
    def tended(self, current: int) -> Iterator[None]:
        """Keep the worker busy from another thread, while this one does something slow."""
        done = threading.Event()

        def keep_tending() -> None:
            while not done.wait(0.002):
                self.tend(current)

        thread = threading.Thread(target=keep_tending, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def look_at_files(self, current: int, *, at_once: bool = False) -> None:
        """The current song every time, and a long setlist a part at a time."""
        if self._watch.changed(at_once=at_once):
            self._reload()
        first, pieces = self._watched // 2 * _WATCHED_AT_A_TIME, self.pieces
        self._watched = self._watched + 1 if first < len(pieces) else 0
        some = pieces if at_once or len(pieces) <= _WATCHED_AT_A_TIME else pieces[first : first + _WATCHED_AT_A_TIME]
        for piece in {*some, *pieces[current : current + 1]}:
            if piece.watch.changed(at_once=at_once):
                self.change(piece)

    def change(self, piece: Piece) -> None:
        piece.outdate()
        self._settled = False
        self.version += 1

    def fill_slot(self, name: str, text: str) -> None:
        self.slots[name] = text
        for piece in (*self.pieces, *(self._incoming[1] if self._incoming else ())):
            if (
                piece.ready is None
                or name.casefold() in map(str.casefold, piece.ready.slot_names)
                or piece.ordered is not None
            ):
                self.change(piece)

    def swap(self, path: Path) -> None:
        """The old setlist plays on until the new one has a song to sing."""
        watch = Watch([path])
        setlist = self._read(path)
        self._incoming, self._settled = (setlist, [Piece(entry) for entry in setlist.entries], watch), False

    def _read(self, path: Path) -> Setlist:
        setlist = load_setlist(path, self._options)
        if len(setlist.entries) > MOST_SONGS:
            raise LivesingError(f"{path}: it has more than {MOST_SONGS} songs. Split it.")
        return setlist

    def _by_urgency(self, current: int) -> Iterator[Piece]:
        pieces, incoming = self.pieces, self._incoming[1] if self._incoming else []
        yield from pieces[current : current + 1]
        yield self.hum
        yield from incoming
        yield from pieces[current + 1 : current + 2]
        yield from pieces[max(current - 1, 0) :]
        yield from pieces

    def _take(self, answer: Answer) -> None:
        for piece in self._by_urgency(0):
            if piece.ordered != answer.number:
                continue
            piece.ordered, piece.watch = None, answer.watch
            self.version += 1
            if isinstance(answer.result, str):
                piece.error = answer.result
                return
            try:
                if not (piece.ready and piece.ready.program == answer.result.program):
                    piece.resident = Resident(answer.result.program)
                piece.ready, piece.error = answer.result, None
            except (OSError, ValueError) as error:
                piece.error = f"its prepared sound can't be read ({error}). Save the song again to retry."
            return

    def _swap_when_ready(self, setlist: Setlist, pieces: list[Piece], watch: Watch) -> None:
        if any(piece.ready for piece in pieces):
            self.setlist, self.pieces, self._watch, self.problem = setlist, pieces, watch, None
        elif all(piece.error for piece in pieces):
            self.problem = f"{pieces[0].error} The setlist was not changed."
        else:
            return
        self._incoming = None
        self.version += 1

    def _reload(self) -> None:
        self.version += 1
        try:
            self.setlist, self.problem = self._read(self.setlist.path), None
        except LivesingError as error:
            self.problem = f"{error} The last good setlist stays."
            return
        self.pieces, self._settled = _matched(self.pieces, self.setlist.entries), False


def _matched(old: Sequence[Piece], entries: Sequence[Entry]) -> list[Piece]:
    """Give each entry the piece that it was before the file changed, by the surest sign that there is."""
    found: list[Piece | None] = [None] * len(entries)
    left = {place: piece.entry for place, piece in enumerate(old) if piece.entry}
    signs = (
        lambda entry, place: (entry.title, entry.lyrics, entry.text, entry.voice, entry.transpose),
        lambda entry, place: entry.lyrics or entry.text,
        lambda entry, place: entry.title,
        # A song with no title takes it from its first words, so an edit to those changes both.
        lambda entry, place: (place, entry.lyrics),
    )
    for sign in signs:
        places: dict[object, list[int]] = {}
        for place, entry in left.items():
            places.setdefault(sign(entry, place), []).append(place)
        for place, entry in enumerate(entries):
            if found[place] is None and (same := places.get(sign(entry, place))):
                del left[same[0]]
                found[place] = old[same.pop(0)]
    pieces = [piece or Piece(entry) for piece, entry in zip(found, entries, strict=True)]
    for piece, entry in zip(pieces, entries, strict=True):
        if piece.entry != entry:
            piece.outdate()
        piece.entry = entry
    return pieces
