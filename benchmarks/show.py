"""A long show through JACK, with chords, controllers, song changes and the stage page: python -m benchmarks.show"""

import argparse
import re
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from benchmarks import fluidsynth
from harness.browser import chromium, open_page
from harness.play import Play, check, link_of, scratch
from harness.probe import SILENCE, Probe, note
from harness.server import Server, stolen_s
from harness.setlists import write_setlist
from harness.waiting import until
from livesing.devices import libjack

SILENT, FLUIDSYNTH = "a silent client", "FluidSynth"
SONGS = 8
STROKES = 24  # to a phrase
STROKE_S = 0.3
REST_S = 0.8
PHRASE_S = STROKES * STROKE_S + REST_S


@dataclass
class StrokeCounts:
    strokes: int = 0
    lost: int = 0
    stuck: int = 0
    misplaced: int = 0


def _phrase(rng: np.random.Generator) -> list[tuple[float, list[int]]]:
    messages = []
    for stroke in range(STROKES):
        for place, key in enumerate(rng.choice(np.arange(48, 76), rng.choice([1, 1, 1, 3, 4, 8]), replace=False)):
            messages += note(stroke * STROKE_S + 0.002 * place, rng.uniform(0.15, 0.27), int(key))
    for time_s in np.arange(0, STROKES * STROKE_S, 0.02):
        turn = int(64 + 40 * np.sin(time_s))
        messages += [(time_s, [0xB0, 1, turn]), (time_s, [0xB0, 74, turn]), (time_s, [0xE0, 0, turn])]
    return messages


def _perform(play: Play, probe: Probe, phrase_count: int, after_phrase: Callable[[], None]) -> StrokeCounts:
    rng, tally = np.random.default_rng(0), StrokeCounts()
    for phrase in range(phrase_count):
        song, turn = divmod(phrase, 3)
        start = probe.play([(0.0, [0xC0, song % SONGS])] * (turn == 0) + _phrase(rng))
        sound = np.abs(probe.hear(start, PHRASE_S))
        strokes = sound[: round(STROKES * STROKE_S * probe.rate_hz)].reshape(STROKES, -1)
        tally.strokes += STROKES
        # Late enough in the stroke that the tail of the one before has ended.
        tally.lost += int((strokes[:, round(0.12 * probe.rate_hz) :].max(axis=1) < 30 * SILENCE).sum())
        tally.stuck += bool(sound[-probe.rate_hz // 10 :].max() > SILENCE)
        tally.misplaced += not re.match(rf"song {song % SONGS + 1}/.*next {(turn + 1) * STROKES + 1} ", play.place)
        after_phrase()
    return tally


def _be_peer(name: str) -> None:
    """Run a server with this peer where livesing would be. For each line read, print its xruns and play a phrase."""
    rng = np.random.default_rng(0)
    with Server(), Probe() as probe, ExitStack() as stack:
        if name == FLUIDSYNTH:
            fluidsynth.start(stack, probe)
        else:
            # In livesing's place in the same graph, since each client in a row is one more thread to wake in time.
            silent = stack.enter_context(Probe("silent"))
            silent.client.register("midi_in", libjack.MIDI, libjack.IS_INPUT)
            silent.client.register("out", libjack.AUDIO, libjack.IS_OUTPUT)
            probe.plug_into("silent:midi_in")
            probe.listen_to("silent:out")
        for _ in sys.stdin:
            print(probe.xruns, flush=True)
            probe.play(_phrase(rng))


def _start_peer(stack: ExitStack, name: str) -> Callable[[], int]:
    """A server tells all its clients of each xrun, so each peer needs one of its own."""
    command = [sys.executable, "-m", "benchmarks.show", "--be", name]
    peer = stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))

    def xruns() -> int:
        peer.stdin.write(b"\n")
        peer.stdin.flush()
        return int(peer.stdout.readline())

    xruns()  # waits until it has started
    return xruns


def _print_xruns(xruns: dict[str, np.ndarray], taken_s: np.ndarray) -> None:
    """Each has a value for every phrase. Xruns come in bursts, so the error is worked out from phrases too."""
    calm = taken_s == 0
    print(f"a virtual machine's host took {taken_s.sum():.1f} s, and nothing in {calm.sum()} of {len(calm)} phrases")
    for name, counts in xruns.items():
        excess = counts - xruns[SILENT]
        against = f"{excess.sum():+.0f} ± {np.sqrt(len(excess)) * np.std(excess):.0f} against silence"
        print(f"{name}: {counts.sum():.0f} xruns ({against}), and {counts[calm].sum():.0f} in those phrases")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=30.0)
    parser.add_argument("--backend", choices=("jack", "portaudio"), default="jack")
    parser.add_argument("--no-page", action="store_true")
    parser.add_argument("--be", choices=(SILENT, FLUIDSYNTH), help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.be:
        return _be_peer(given.be)
    with ExitStack() as stack:
        peers = {name: _start_peer(stack, name) for name in [SILENT, *[FLUIDSYNTH] * fluidsynth.is_installed()]}
        stack.enter_context(Server())
        setlist = write_setlist(stack.enter_context(scratch()), SONGS)
        check(setlist)
        flags = ["--port", 0] * (not given.no_page)
        play = stack.enter_context(Play(setlist, "--backend", given.backend, *flags))
        if not given.no_page:
            open_page(stack.enter_context(chromium()), link_of(play))
        probe = stack.enter_context(Probe())
        probe.listen_to()
        until(lambda: probe.is_plugged_in)
        counts, memory_mb = [], []

        def look() -> None:
            counts.append((probe.xruns, *(xruns() for xruns in peers.values()), stolen_s()))
            memory_mb.append(play.memory_mb())

        look()
        tally = _perform(play, probe, max(round(60 * given.minutes / PHRASE_S), 1), look)
        print(
            f"{given.minutes:g} minutes, {given.backend}, stage page {'closed' if given.no_page else 'open'}: {tally}"
        )
        *xruns, taken_s = np.diff(counts, axis=0).T
        _print_xruns(dict(zip(["livesing", *peers], xruns, strict=True)), taken_s)
        fifths = np.array_split(memory_mb, min(5, len(memory_mb)))
        print("most resident memory in each fifth, MB:", *(f"{fifth.max():.0f}" for fifth in fifths))
    return None


if __name__ == "__main__":
    main()
