"""The engine as Python sees it. Each method says which thread may call it."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from livesing.engine.events import ring
from livesing.engine.events.state import CHANNELS, SETTING_BINDING, SONG, STATE, Action, Ending, EventKind, Follow
from livesing.engine.host.entry_points import entry_points
from livesing.engine.packed import KEYS, PackedSong, shared_record
from livesing.engine.sequence import NO_SEQUENCE
from livesing.engine.settings import SETTINGS
from livesing.engine.singing.singer import HIGHEST_RATE_HZ

LOWEST_RATE_HZ = 8_000
NOW = 0

# General MIDI's meanings where it has one, and numbers that it leaves free for the rest.
DEFAULT_CONTROLLERS: Mapping[int, str | Action] = {
    1: "modulation",
    2: "breath",
    5: "portamento_ms",
    7: "volume",
    11: "expression",
    20: "overshoot_cents",
    21: "drift_cents",
    22: "tone_depth",
    23: "clarity",
    24: "spread",
    25: "ceiling_db",
    26: "mode",
    64: Action.SUSTAIN,
    71: "formant_semitones",
    74: "brightness_db",
    76: "vibrato_hz",
    77: "vibrato_cents",
    78: "vibrato_delay_ms",
}


@dataclass(frozen=True)
class EngineSong:
    """One song of the engine's setlist."""

    packed: PackedSong
    transpose: float = 0.0
    ending: Ending = Ending.LOOP
    preset: Mapping[str, float] = field(default_factory=dict)  # applied when the song is chosen
    was: int | None = None  # its index in the setlist before; if it is playing, the place is kept
    remap: Sequence[int] = ()  # the new index of each old syllable
    sequence: NDArray[np.void] = field(default_factory=lambda: NO_SEQUENCE)  # its melody, in order


def binding(target: str | Action) -> int:
    """What `keyboard.controllers` and `keyboard.pads` hold for a setting's name or an action."""
    return int(target) if isinstance(target, Action) else SETTING_BINDING + SETTINGS[target].index


def _check_rate(rate_hz: int) -> None:
    if not LOWEST_RATE_HZ <= rate_hz <= HIGHEST_RATE_HZ:
        raise ValueError(f"the rate must be from {LOWEST_RATE_HZ} to {HIGHEST_RATE_HZ} Hz, not {rate_hz}")


class Engine:
    """Owns the state that the compiled code works on, and keeps packed songs alive while it reads them.

    A method that returns False found the event ring full: nothing is rendering, or too much is queued ahead.
    """

    def __init__(self, rate_hz: int) -> None:
        _check_rate(rate_hz)
        self.code = entry_points()
        self._memory = shared_record(STATE)
        self.state: Any = self._memory[0]
        self.address: int = self._memory.ctypes.data
        self._writing = threading.RLock()
        self._setlists: dict[int, object] = {}
        self._generation = 0
        self._reports = np.zeros(ring.CAPACITY, ring.EVENT)

        self.state["choir"]["rate_hz"] = rate_hz
        self.state["speech"]["due_frame"] = self.state["keyboard"]["lost_frame"] = ring.NEVER
        transport = self.state["transport"]
        transport["follow"], transport["due_frame"], transport["tick_frame"] = Follow.PLACE, ring.NEVER, -ring.NEVER
        for setting in SETTINGS.values():
            control = (setting.default, setting.default, 0.0, setting.low, setting.high, bool(setting.choices))
            self.state["choir"]["controls"][setting.index] = control
        keyboard = self.state["keyboard"]
        keyboard["channels"], keyboard["highest_key"] = (1 << CHANNELS) - 1, KEYS - 1
        for number, target in DEFAULT_CONTROLLERS.items():
            keyboard["controllers"][:, number] = binding(target)

    @property
    def frame(self) -> int:
        """Any thread. Frames made so far."""
        return int(self.code.load.ctypes(self.address_of("clock")))

    @property
    def rate_hz(self) -> int:
        return int(self.state["choir"]["rate_hz"])

    @property
    def generation(self) -> int:
        """Any thread. How many setlists have been sent."""
        return self._generation

    @property
    def playing_generation(self) -> int:
        """Any thread. How many setlists the audio thread has taken."""
        return int(self.code.load.ctypes(self.address_of("newest_generation")))

    def change_rate(self, rate_hz: int) -> None:
        """The caller becomes the audio thread. Notes end; the place in the lyric and the settings stay."""
        _check_rate(rate_hz)
        if rate_hz != self.rate_hz:
            if self.frame > 0:
                self.act(Action.PANIC)
                self.render(self.rate_hz // 4)
            self.state["choir"]["rate_hz"] = rate_hz

    def address_of(self, name: str) -> int:
        return self.address + self._memory.dtype.fields[name][1]  # type: ignore[index]

    def midi(self, message: Sequence[int], frame: int = NOW, *, direct: bool = False) -> bool:
        """Any thread but the audio thread. Events wait their turn, so send them in order of `frame`.

        A `direct` message goes past the channel filter, key range and pads.
        """
        kind = EventKind.DIRECT if direct else EventKind.MIDI
        return self._send(frame, kind, number=int.from_bytes(bytes(message[:3]), "little"))

    def set(self, name: str, value: float, frame: int = NOW) -> bool:
        """Any thread but the audio thread. A value past the setting's range is clamped."""
        if not np.isfinite(value):
            raise ValueError(f"{name} must be a number, not {value}")
        return self._send(frame, EventKind.SET, target=SETTINGS[name].index, value=value)

    def get(self, name: str) -> float:
        """Any thread."""
        return float(self.state["choir"]["controls"][SETTINGS[name].index]["target"])

    def act(self, action: Action, argument: int = 0, frame: int = NOW) -> bool:
        """Any thread but the audio thread."""
        return self._send(frame, EventKind.ACT, target=action, number=argument)

    def load(self, engine_songs: Sequence[EngineSong]) -> bool:
        """Any thread but the audio thread. Swap in a setlist; notes that are sounding finish in the old one."""
        songs = np.zeros(len(engine_songs), SONG)
        remap = [np.array(engine_song.remap, np.int64) for engine_song in engine_songs]
        for song, engine_song, moved in zip(songs, engine_songs, remap, strict=True):
            song["packed"], song["transpose"], song["ending"] = (
                engine_song.packed.address,
                engine_song.transpose,
                engine_song.ending,
            )
            song["was"] = -1 if engine_song.was is None else engine_song.was
            song["remap"], song["remap_count"] = moved.ctypes.data, len(moved)
            song["sequence"], song["sequence_length"] = engine_song.sequence.ctypes.data, len(engine_song.sequence)
            song["preset"] = [engine_song.preset.get(name, np.nan) for name in SETTINGS]
        with self._writing:
            self.free_old_setlists()
            if not self._send(NOW, EventKind.SETLIST, target=len(songs), number=songs.ctypes.data):
                return False
            self._generation += 1
            self._setlists[self._generation] = (songs, remap, tuple(engine_songs))
        return True

    def free_old_setlists(self) -> None:
        """Any thread but the audio thread. Drop the packed songs that the engine has finished with."""
        with self._writing:
            oldest = self.code.load.ctypes(self.address_of("oldest_generation"))
            self._setlists = {number: kept for number, kept in self._setlists.items() if number >= oldest}

    def reports(self) -> NDArray[np.void]:
        """One thread only. What has happened since the last call, as `ring.EVENT`s whose kind is a `Report`."""
        count = self.code.drain.ctypes(self.address_of("reports"), self._reports.ctypes.data)
        return self._reports[:count].copy()

    def render(self, frames: int) -> NDArray[np.float32]:
        """The caller becomes the audio thread: never while a device is running. Returns left and right rows."""
        out = np.empty((2, frames), np.float32)
        self.code.render.ctypes(self.address, out.ctypes.data, out.ctypes.data + 4 * frames, frames)
        return out

    def _send(self, frame: int, kind: EventKind, target: int = 0, number: int = 0, value: float = 0.0) -> bool:
        # The lock makes many Python threads one writer. The audio thread never takes it.
        with self._writing:
            return bool(self.code.push.ctypes(self.address_of("commands"), frame, kind, target, number, value))
