"""The memory of a long render, and a setlist on one core and on all: python -m benchmarks.rendering"""

import argparse
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

from harness.play import scratch
from harness.setlists import write_setlist
from harness.singing import tune
from livesing.songs.export import melody_midi_bytes

NOTES_PER_MINUTE = 150
SONGS = 12


def _render(*arguments: object, cores: set[int] | None = None) -> tuple[float, float]:
    """Seconds, and the most resident megabytes of any one process."""
    start_s = time.monotonic()
    process = subprocess.Popen(
        [sys.executable, "-m", "livesing", "render", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        preexec_fn=(lambda: os.sched_setaffinity(0, cores)) if cores else None,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {process.args}")
    return time.monotonic() - start_s, usage.ru_maxrss * 1024 / 1e6


def _write_tune(folder: Path, minutes: int) -> Path:
    path = folder / "tune.mid"
    path.write_bytes(melody_midi_bytes(tune(minutes * NOTES_PER_MINUTE, "rendering")))
    return path


def long_songs(folder: Path) -> None:
    write_setlist(folder, 1)
    out = folder / "long.wav"
    _render(folder / "0.txt", _write_tune(folder, 1), "-o", out)  # in case the engine has yet to be compiled
    for minutes in (3, 30, 180):
        taken_s, most_mb = _render(folder / "0.txt", _write_tune(folder, minutes), "-o", out)
        print(
            f"{minutes:3} minutes: {taken_s:4.1f} s, {most_mb:.0f} MB resident, {out.stat().st_size / 1e6:.0f} MB file"
        )
    out.unlink()


def setlist(folder: Path) -> None:
    path, melody = write_setlist(folder, SONGS), _write_tune(folder, 2)
    path.write_text(path.read_text("utf-8").replace(".txt\n", f".txt\n  melody: {melody.name}\n"), "utf-8")
    every, taken_s = os.sched_getaffinity(0), []
    for cores in ({min(every)}, every):
        shutil.rmtree(folder / "cache" / "packed")
        taken_s.append(_render(path, "-o", folder / "show", cores=cores)[0])
    one_s, all_s = taken_s
    print(f"{SONGS} new songs: {one_s:.1f} s on 1 core, {all_s:.1f} s on {len(every)}; ratio {one_s / all_s:.2f}")


if __name__ == "__main__":
    argparse.ArgumentParser(description=__doc__).parse_args()
    with scratch() as scratch_folder:
        long_songs(scratch_folder)
        setlist(scratch_folder)
