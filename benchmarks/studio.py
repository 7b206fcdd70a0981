"""A private JACK server, a second client that plays and listens, and `livesing play`. The live tests use these too."""

import functools
import os
import re
import secrets
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar
from unittest import mock

import numpy as np
from numba import types
from numpy.typing import NDArray

from livesing.devices import libjack
from livesing.devices.bridge import c_address
from livesing.devices.callbacks import call_c, jack_callbacks
from livesing.engine.native import address_of, entry_point, load_acquire, store_release, view
from livesing.engine.program import record

Found = TypeVar("Found")
PATIENCE_S = 20.0
HEARD_FRAMES = 1 << 22
MOST_MESSAGES = 1 << 17
SILENCE = 1e-4
_FUNCTIONS = ("port_get_buffer", "midi_clear_buffer", "midi_event_write")
_PROBE = record(
    **dict.fromkeys((*_FUNCTIONS, "keys", "ear", "sent", "xruns"), "i8"),
    frame=("i8", 1),
    queued=("i8", 1),
    messages=(record(frame="i8", size="i8", data=("u1", 16)), MOST_MESSAGES),
    heard=("f4", HEARD_FRAMES),
)


def until(condition: Callable[[], Found], what: object = "", patience_s: float = PATIENCE_S) -> Found:
    give_up_s = time.monotonic() + patience_s
    while not (found := condition()):
        if time.monotonic() > give_up_s:
            raise TimeoutError(f"waited {patience_s:g} s for {what() if callable(what) else what}")
        time.sleep(0.004)
    return found


def stolen_s() -> float:
    """How long, since boot, a virtual machine's host has withheld its cores. No thread can keep time through that."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")


class Closing:
    def close(self) -> None:
        raise NotImplementedError

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Server(Closing):
    """While it is open, this process and its children find no other."""

    def __init__(self, rate_hz: int = 48_000, block: int = 128) -> None:
        self.name, self._before = f"livesing-{secrets.token_hex(4)}", os.environ.get("JACK_DEFAULT_SERVER")
        os.environ.update(JACK_DEFAULT_SERVER=self.name, JACK_NO_AUDIO_RESERVATION="1", LIVESING_MIDI="jack")
        self.start(rate_hz, block)

    def start(self, rate_hz: int = 48_000, block: int = 128) -> None:
        command = f"jackd -n {self.name} -R -S -d dummy -r {rate_hz} -p {block} -P 4".split()
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        until(lambda: "system:playback_1" in self.tool("jack_lsp"), "the JACK server")

    def tool(self, *command: str) -> str:
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S).stdout

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def close(self) -> None:
        if self.process.poll() is not None:
            self.start()  # only a clean stop frees a server's place among the eight that JACK allows
        self.process.terminate()
        try:
            self.process.wait(PATIENCE_S)
        except subprocess.TimeoutExpired:
            self.kill()
        for leftover in Path("/dev/shm").glob(f"jack*_{self.name}_*"):
            leftover.unlink(missing_ok=True)
        os.environ["JACK_DEFAULT_SERVER"] = self._before or "default"


def _process(frames: int, address: int) -> int:
    probe, count = view(address, 1, _PROBE)[0], int(np.int64(frames))
    now, buffer = probe.frame[0], call_c(probe.port_get_buffer, probe.keys, count, 0, 0)
    call_c(probe.midi_clear_buffer, buffer, 0, 0, 0)
    while probe.sent < load_acquire(probe.queued):
        message = probe.messages[probe.sent % MOST_MESSAGES]
        if message.frame >= now + count:
            break
        call_c(probe.midi_event_write, buffer, max(message.frame - now, 0), address_of(message.data), message.size)
        probe.sent += 1
    sound = view(call_c(probe.port_get_buffer, probe.ear, count, 0, 0), count, np.float32)
    for i in range(count):
        probe.heard[(now + i) % HEARD_FRAMES] = sound[i]
    store_release(probe.frame, now + count)
    return 0


@functools.cache
def _callback() -> Any:
    return entry_point(types.intc(types.uint32, types.int64), _process)


class Probe(Closing):
    """A keyboard and an ear on one clock. Compiled, so that it causes no xruns of its own."""

    def __init__(self, name: str = "probe") -> None:
        process, counter = _callback().address, jack_callbacks().counter.address
        self.client = client = libjack.Client(name)
        self.rate_hz, self.name = client.rate_hz, client.name
        self._memory = np.zeros(1, _PROBE)
        self._shared: Any = self._memory[0]
        self._shared["heard"][:] = 0.0
        for function in _FUNCTIONS:
            self._shared[function] = c_address(getattr(client.c, f"jack_{function}"))
        self._shared["keys"] = client.register("keys", libjack.MIDI, libjack.IS_OUTPUT | libjack.IS_PHYSICAL)
        self._shared["ear"] = client.register("ear", libjack.AUDIO, libjack.IS_INPUT)
        address = self._memory.ctypes.data
        client.c.jack_set_process_callback(client.handle, process, address)
        client.c.jack_set_xrun_callback(client.handle, counter, address + _PROBE.fields["xruns"][1])
        client.c.jack_activate(client.handle)
        self._open = True

    @property
    def frame(self) -> int:
        return int(self._shared["frame"][0])

    @property
    def xruns(self) -> int:
        return int(self._shared["xruns"])

    @property
    def is_plugged_in(self) -> bool:
        return bool(self.client.connections(int(self._shared["keys"])))

    def listen_to(self, pattern: str = "livesing:out_l|PortAudio:out_0") -> None:
        self._patch(pattern, "ear", libjack.AUDIO, libjack.IS_OUTPUT)

    def plug_into(self, pattern: str) -> None:
        self._patch(pattern, "keys", libjack.MIDI, libjack.IS_INPUT)

    def play(self, timed: Iterable[tuple[float, Sequence[int]]], start: int | None = None) -> int:
        """Queue messages at seconds from `start`, or from just after now. Returns that frame."""
        rows = sorted(((round(time_s * self.rate_hz), data) for time_s, data in timed), key=lambda row: row[0])
        first = int(self._shared["queued"][0])
        places = np.arange(first, first + len(rows)) % MOST_MESSAGES
        messages = self._shared["messages"]
        messages["size"][places] = [len(data) for _, data in rows]
        messages["data"][places] = [[*data, *[0] * (16 - len(data))] for _, data in rows]
        start = self.frame + self.rate_hz // 20 if start is None else start
        messages["frame"][places] = [start + frame for frame, _ in rows]
        self._shared["queued"][0] = first + len(rows)
        return start

    def hear(self, start: int, seconds: float) -> NDArray[np.float32]:
        """Waits until that sound has come."""
        end = start + round(seconds * self.rate_hz)
        until(lambda: self.frame >= end, "the server to run", PATIENCE_S + 2 * (end - self.frame) / self.rate_hz)
        return self._shared["heard"][np.arange(start, end) % HEARD_FRAMES]

    def close(self) -> None:
        if self._open:
            self._open = False
            self.client.close()

    def _patch(self, pattern: str, own: str, kind: bytes, direction: int) -> None:
        def connected() -> bool:
            for port in self.client.ports(kind, direction):
                if re.fullmatch(pattern, port):
                    self.client.connect(*(port, f"{self.name}:{own}")[:: 1 if own == "ear" else -1])
            return any(re.fullmatch(pattern, port) for port in self.client.connections(int(self._shared[own])))

        until(connected, pattern)


class Play(Closing):
    """`livesing play`, with no terminal."""

    def __init__(self, *arguments: object, env: Mapping[str, str] = {}, **options: Any) -> None:
        self.lines: list[str] = []
        self.started_s, self.ready_s = time.monotonic(), 0.0
        self.process = subprocess.Popen(
            [sys.executable, "-m", "livesing", "play", *map(str, arguments)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            env={**os.environ, **env},
            **options,
        )
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        try:
            until(lambda: self.place or not self._reader.is_alive(), self.output, 600.0)
            if not self.place:
                raise RuntimeError(f"play ended: {self.output()}")
        except BaseException:
            self.close()
            raise

    def output(self) -> str:
        return "\n".join(self.lines[-30:])

    @property
    def place(self) -> str:
        """The newest status line."""
        return next((line for line in reversed(self.lines) if line.startswith("song ")), "")

    @property
    def xruns(self) -> int:
        return int(self.place.rpartition("xruns ")[2])

    def shows(self, *parts: str) -> None:
        until(lambda: all(part in self.place for part in parts), lambda: f"{parts} after\n{self.output()}")

    def says(self, text: str, count: int = 1) -> None:
        until(lambda: sum(text in line for line in self.lines) >= count, lambda: f"{text!r} in\n{self.output()}")

    def children(self, module: str = "") -> list[int]:
        """Its descendants whose command line holds `module`."""
        found, parents = [], [self.process.pid]
        while parents:
            for listing in Path(f"/proc/{parents.pop()}/task").glob("*/children"):
                with suppress(OSError):
                    parents += (pids := list(map(int, listing.read_text().split())))
                    found += [pid for pid in pids if module in Path(f"/proc/{pid}/cmdline").read_text()]
        return found

    def is_idle(self) -> bool:
        """Whether the worker has nothing to do."""
        stats = [Path(f"/proc/{pid}/stat") for pid in self.children("worker")]

        def work() -> list[list[str]]:
            return [
                [fields[0], *fields[11:13]]
                for fields in (stat.read_text().rpartition(")")[2].split() for stat in stats)
            ]

        before = work()
        time.sleep(0.2)
        return before == work() and all(state == "S" for state, *_ in before)

    def wait_until_idle(self) -> None:
        until(self.is_idle, "the worker to finish", 600.0)

    def memory_mb(self, kind: str = "Rss") -> float:
        """Over all its processes. `Rss` counts mapped songs, and shared libraries once for each process."""
        texts = [Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in (self.process.pid, *self.children())]
        return sum(int(kb) for text in texts for kb in re.findall(rf"(?m)^{kind}: +(\d+)", text)) * 1024 / 1e6

    def close(self) -> None:
        self.process.terminate()
        try:
            self.process.wait(PATIENCE_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()
        self._reader.join(PATIENCE_S)

    def _read(self) -> None:
        with self.process.stdout as stream:
            for line in stream:
                if line.startswith("ready"):
                    self.ready_s = time.monotonic() - self.started_s
                self.lines.append(line.rstrip("\n"))


def note(time_s: float, length_s: float, key: int = 60, channel: int = 1) -> list[tuple[float, list[int]]]:
    return [(time_s, [0x8F + channel, key, 100]), (time_s + length_s, [0x7F + channel, key, 0])]


def key_to_sound_ms(probe: Probe, count: int, *, apart_s: float = 0.2, seed: int = 0) -> NDArray[np.float64]:
    """From each note-on, at a random frame, to the first sample above -80 dB. NaN if none came, or no silence."""
    times_s = apart_s * np.arange(count) + np.random.default_rng(seed).uniform(0.0, 0.01, count)
    hush = [(time_s + 0.11, [0xB0, 120, 0]) for time_s in times_s]
    start = probe.play([*hush, *(message for time_s in times_s for message in note(time_s, 0.05))])
    delays = []
    for time_s in times_s:
        lead = probe.rate_hz // 200
        loud = np.abs(probe.hear(start + round(time_s * probe.rate_hz) - lead, 0.1)) > SILENCE
        delays.append((loud.argmax() - lead) * 1000 / probe.rate_hz if loud.any() and not loud[0] else np.nan)
    return np.array(delays)


def write_setlist(
    folder: Path, song_count: int, *, line_count: int = 45, seed: int = 0, languages: tuple[str, ...] = ("th",)
) -> Path:
    """Songs of about seven syllables to a line, each with a `$name` slot. The languages take turns."""
    for number in range(song_count):
        rows = (Path(__file__).parent / "lines" / f"{languages[number % len(languages)]}.txt").read_text("utf-8")
        lines = [row.partition("\t")[0] for row in rows.splitlines()]
        chosen = np.random.default_rng([seed, number]).choice(lines, line_count)
        (folder / f"{number}.txt").write_text("\n".join([*chosen, "$name"]), encoding="utf-8")
    path = folder / "setlist.yaml"
    songs = "".join(f"- lyrics: {number}.txt\n" for number in range(song_count))
    path.write_text(f"slots: {{name: มา}}\nsongs:\n{songs}", encoding="utf-8")
    return path


def check(setlist: Path) -> None:
    subprocess.run([sys.executable, "-m", "livesing", "check", setlist], check=True, capture_output=True)


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder that also holds livesing's settings and cache, so that the user's own are left alone."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ):
        os.environ.update(LIVESING_HOME=f"{folder}/home", LIVESING_CACHE=f"{folder}/cache")
        yield Path(folder)
