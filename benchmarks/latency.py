"""Key to sound round a JACK server, beside FluidSynth: python -m benchmarks.latency"""

import argparse
import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

import numpy as np

from benchmarks.studio import Play, Probe, Server, check, key_to_sound_ms, scratch, stolen_s, until, write_setlist

BUSY_SONGS = 200


def _fluidsynth(stack: ExitStack, probe: Probe, soundfont: Path) -> None:
    command = [
        "fluidsynth",
        "-q",
        "-a",
        "jack",
        "-m",
        "jack",
        "-r",
        "48000",
        "-R",
        "0",
        "-C",
        "0",
        "-g",
        "1",
        soundfont,
    ]
    quiet = subprocess.DEVNULL
    process = stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet))
    stack.callback(process.terminate)
    probe.listen_to("fluidsynth.*:left")
    probe.plug_into("fluidsynth.*:midi.*")


def _measure(player: str, setlist: Path, busy: bool, given: argparse.Namespace) -> str:
    with ExitStack() as stack:
        probe = stack.enter_context(Probe())
        if player == "fluidsynth":
            _fluidsynth(stack, probe, given.soundfont)
        # Beside FluidSynth, a silent show makes the same load.
        play = stack.enter_context(Play(setlist, "--backend", "none" if player == "fluidsynth" else player))
        if player != "fluidsynth":
            probe.listen_to()
            until(lambda: probe.is_plugged_in, "the keyboard to be found")
        if not busy:
            play.wait_until_idle()
        xruns, stolen_before_s = probe.xruns, stolen_s()
        delays_ms = key_to_sound_ms(probe, given.notes)
        if busy and play.is_idle():
            raise SystemExit("The songs were all prepared before the notes ended. Use fewer --notes.")
        low, median, high = np.nanpercentile(delays_ms, (0, 50, 100))
        lost = int(np.isnan(delays_ms).sum())
        noise = f"{probe.xruns - xruns:5} {1000 * (stolen_s() - stolen_before_s):6.0f}"
        return f"{low:5.2f} {median:6.2f} {high:5.2f} {high - low:6.2f} {lost:4} {noise}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--notes", type=int, default=100)
    parser.add_argument("--block", type=int, default=128)
    parser.add_argument("--soundfont", type=Path, default=Path("/usr/share/sounds/sf2/FluidR3_GM.sf2"))
    given = parser.parse_args()
    players = ["jack", "portaudio", *["fluidsynth"] * bool(shutil.which("fluidsynth") and given.soundfont.exists())]
    print(f"{given.notes} notes, 48 kHz, {given.block} frames; ms")
    print(f"{'':21} least median  most jitter lost xruns stolen")
    with Server(block=given.block):
        for busy in (False, True):
            for player in players:
                with scratch() as folder:
                    setlist = write_setlist(folder, BUSY_SONGS if busy else 1)
                    if not busy:
                        check(setlist)
                    row = _measure(player, setlist, busy, given)
                print(f"{player:11}{'preparing' if busy else 'idle':10} {row}", flush=True)


if __name__ == "__main__":
    main()
