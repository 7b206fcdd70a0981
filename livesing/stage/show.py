"""A running show: the engine, its devices, and the songs and controls that feed it.

The sound needs none of this code to keep running. One thread calls `tick` every few milliseconds.
"""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from livesing.devices.bridge import Bridge
from livesing.devices.model import Wanted
from livesing.devices.rig import Rig
from livesing.engine.events.state import Action, Report
from livesing.engine.host.engine import Engine
from livesing.engine.packed import RATE_HZ
from livesing.engine.settings import SETTINGS
from livesing.errors import LivesingError
from livesing.stage.controls.bindings import Panel
from livesing.stage.controls.config import own_controls_path
from livesing.stage.ipc.outbox import Outbox
from livesing.stage.recording.recorder import Happening, Recorder, check_folder
from livesing.stage.resume import Bookmark, save_bookmark
from livesing.stage.setlist.engine_sync import Lineup
from livesing.stage.setlist.state import Repertoire

METER_S = 1 / 15
WATCH_S = 0.08
# How long the start waits for the rest of the setlist, once its first song can be sung.
GRACE_S = 3.0
# Wheels spring back, so their last position is nothing to return to.
_FLEETING = ("bend", "modulation", "pressure")


@dataclass(frozen=True)
class Setup:
    devices: Wanted = field(default_factory=Wanted)
    devices_optional: bool = False
    settings: Mapping[str, float] = field(default_factory=dict)
    controls_path: Path = field(default_factory=own_controls_path)
    controls: Mapping[str, Any] = field(default_factory=dict)  # fields of Controls that beat the file's
    record: Path | None = None


class Meters(NamedTuple):
    level: float = 0.0
    load: float = 0.0
    xruns: int = 0


class Show:
    def __init__(self, repertoire: Repertoire, setup: Setup, bookmark: Bookmark) -> None:
        """Starts from `bookmark`, and keeps it up to date on disk."""
        self.repertoire, self._setup, self._bookmark = repertoire, setup, bookmark
        self.engine = Engine(RATE_HZ)
        self.bridge = Bridge(self.engine)
        self.panel = Panel(self.engine, setup.controls_path, setup.controls)
        self.lineup = Lineup(self.engine, repertoire, setup.settings)
        self.rig = Rig(self.bridge, setup.devices, optional=setup.devices_optional)
        self.recorder: Recorder | None = None
        self.meters = Meters()
        self.settings: dict[str, float] = {}
        self.warnings: list[tuple[str, str]] = []  # that stand: code and text
        self.own_warnings: dict[str, str] = {}  # from whoever runs the show
        self.notices: list[str] = []  # for a display to take
        self.last_key_s = time.monotonic()
        self._bookmarks: Outbox[Bookmark] = Outbox(save_bookmark, "bookmark")
        self._marked: object = None
        self._metered = (time.monotonic(), 0)
        self._watched_s = 0.0

    def open_devices(self) -> None:
        if self._setup.record:
            check_folder(self._setup.record)
            self.recorder = Recorder(self.bridge, self._setup.record)
        self.rig.start()

    def get_ready(self) -> None:
        """Returns once a key would sing. Raises if no song can be sung."""
        song = self._wait_for_songs()
        self._wait_for_engine()
        self.engine.act(Action.GO_TO_SONG, song)
        if self.repertoire.pieces[song].title == self._bookmark.title:
            self.engine.act(Action.GO_TO_SYLLABLE, min(self._bookmark.syllable, 1 << 30))
            for name, value in self._bookmark.settings.items():
                if name in SETTINGS and name not in self._setup.settings and np.isfinite(value):
                    self.engine.set(name, value)
        self._wait_for_engine()
        self.repertoire.preparer.step_back()
        self.repertoire.rehearses = True
        self.bridge.shared["xruns"] = 0  # joining a graph can cause one
        self._measure(time.monotonic())

    def tick(self) -> None:
        now_s = time.monotonic()
        self._read_reports(now_s)
        self.repertoire.tend(self.lineup.place.song)
        self.lineup.tend()
        if now_s - self._watched_s >= WATCH_S:
            self._watched_s = now_s
            self.look_at_files()
        if now_s - self._metered[0] >= METER_S:
            self._measure(now_s)
        self._mark_place()

    def look_at_files(self, *, at_once: bool = False) -> None:
        self.repertoire.look_at_files(self.lineup.place.song, at_once=at_once)
        self.panel.look_at_file(at_once=at_once)

    def close(self) -> None:
        if self.lineup.place.singing:
            self.engine.act(Action.PANIC)
            time.sleep(0.06)  # a fade, not a click
        self.rig.close()
        if self.recorder:
            self._read_reports(time.monotonic())
            self.recorder.close()
        self._bookmarks.close()

    def _wait_for_songs(self) -> int:
        repertoire, first = self.repertoire, self.repertoire.song_of(self._bookmark)
        pieces, singable_s = repertoire.pieces, None
        while True:
            repertoire.tend(first)
            if repertoire.hum.error or all(piece.error for piece in pieces):
                raise LivesingError(pieces[first].error or repertoire.hum.error)
            song = next(index for index in (*range(first, len(pieces)), *range(first)) if not pieces[index].error)
            if pieces[song].ready and repertoire.hum.ready:
                singable_s = singable_s or time.monotonic()
                if all(piece.ordered is None for piece in pieces) or time.monotonic() - singable_s > GRACE_S:
                    return song
            time.sleep(0.001)

    def _wait_for_engine(self) -> None:
        """Until it has taken all that was sent."""
        commands, give_up_s = self.engine.state["commands"], time.monotonic() + 10.0
        while not (self.lineup.rows and commands["read"][0] == commands["written"][0]):
            self.lineup.tend()
            if time.monotonic() > give_up_s:
                raise LivesingError("the sound device opened but asks for no sound. Choose another with --output.")
            time.sleep(0.001)
        time.sleep(0.001)
        self.lineup.tend()

    def _read_reports(self, now_s: float) -> None:
        until_frame, reports, happenings = self.engine.frame, self.engine.reports(), []
        for frame, kind, target, number, generation in reports.tolist():
            if kind == Report.KEY:
                self.last_key_s = now_s
            elif kind == Report.MIDI and not target and self.panel.learning and (said := self.panel.hear(number)):
                self.notices.append(said)
            if self.recorder and kind != Report.SONG:
                row = None if kind == Report.MIDI else self.lineup.row_at(int(generation), target)
                happenings.append(Happening(frame, kind, number, row))
        if self.recorder:
            self.recorder.add(happenings, until_frame)

    def _measure(self, now_s: float) -> None:
        shared, choir = self.bridge.shared, self.engine.state["choir"]
        (before_s, before_ns), self._metered = self._metered, (now_s, int(shared["busy_ns"]))
        load = (self._metered[1] - before_ns) * 1e-9 / max(now_s - before_s, METER_S)
        self.meters = Meters(round(float(choir["peak"]), 3), round(load, 2), int(shared["xruns"]))
        choir["peak"] = 0.0
        self.settings = dict(zip(SETTINGS, choir["controls"]["target"].tolist(), strict=True))
        self.warnings = self._warnings()
        self.engine.free_old_setlists()

    def _warnings(self) -> list[tuple[str, str]]:
        repertoire = self.repertoire
        found = [
            *self.rig.state.warnings.items(),
            *self.own_warnings.items(),
            ("setlist", repertoire.problem),
            ("worker", repertoire.preparer.problem),
            ("controls", self.panel.problem),
            ("recording", self.recorder.problem if self.recorder else None),
        ]
        for piece in repertoire.pieces:
            if piece.error:
                outcome = f"The last good version of {piece.title} stays" if piece.ready else f"{piece.title} will hum"
                found.append(("song", f"{piece.error} {outcome}."))
        return [(code, text) for code, text in found if text]

    def _mark_place(self) -> None:
        place, repertoire = self.lineup.place, self.repertoire
        settings = {name: value for name, value in self.settings.items() if name not in _FLEETING}
        marked = (place.song, place.next, repertoire.version, self.lineup.row.piece, settings)
        if marked == self._marked:
            return
        self._marked, pieces = marked, repertoire.pieces
        self._bookmarks.put(
            replace(
                self._bookmark,
                setlist=str(repertoire.setlist.path.absolute()),
                song=place.song,
                title=self.lineup.row.entry.title,
                syllable=place.next,
                slots=dict(repertoire.slots),
                voices={piece.title: piece.voice for piece in pieces if piece.voice},
                replacements={
                    piece.title: list(map(list, piece.replacements)) for piece in pieces if piece.replacements
                },
                settings=settings,
            ),
            "bookmark",
        )
