"""FluidSynth as a peer on a JACK server, with its reverb and chorus off."""

import shutil
import subprocess
from contextlib import ExitStack
from pathlib import Path

from harness.probe import Probe

SOUNDFONT = Path("/usr/share/sounds/sf2/FluidR3_GM.sf2")
_FLAGS = "-q -a jack -m jack -r 48000 -R 0 -C 0 -g 1"


def is_installed(soundfont: Path = SOUNDFONT) -> bool:
    return bool(shutil.which("fluidsynth")) and soundfont.exists()


def start(stack: ExitStack, probe: Probe, soundfont: Path = SOUNDFONT) -> None:
    command, quiet = ["fluidsynth", *_FLAGS.split(), soundfont], subprocess.DEVNULL
    process = stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet))
    stack.callback(process.terminate)
    probe.listen_to("fluidsynth.*:left")
    probe.plug_into("fluidsynth.*:midi.*")
