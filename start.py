#!/usr/bin/env python3
"""Set up livesing in .venv, then run it.

    python3 start.py demo      any livesing command works here
    python3 start.py test      further arguments go to pytest

This file needs only the standard library, and runs on an old Python for long enough to find a newer one.
"""

import ctypes.util
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
# python-rtmidi has no wheels for anything newer.
PREFERRED = ((3, 12), (3, 11))
# Two at once: live tests mostly wait for real time to pass, and the rest run meanwhile.
PYTEST = ("pytest", "--numprocesses=2", "--dist=loadgroup")

INSTALLERS = {
    "apt-get": ["apt-get", "install", "-y", "-q", "--no-install-recommends"],
    "dnf": ["dnf", "install", "-y"],
    "pacman": ["pacman", "-S", "--needed", "--noconfirm"],
}
# A library or a program, and its package for each installer above.
TO_PLAY = {
    "portaudio": ("libportaudio2", "portaudio", "portaudio"),
    "asound": ("libasound2", "alsa-lib", "alsa-lib"),
}
TO_TEST = {
    "jackd": ("jackd2", "jack-audio-connection-kit", "jack2"),
    "chromium": ("chromium", "chromium", "chromium"),
    "dbus-daemon": ("dbus", "dbus-daemon", "dbus"),
    "atomic": ("libatomic1", "libatomic", "gcc-libs"),  # for Playwright's driver
}


def say(message):
    print("start: " + message, file=sys.stderr, flush=True)


def succeeds(*command):
    try:
        return subprocess.call(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def find_python():
    if sys.version_info[:2] in PREFERRED:
        return [sys.executable]
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    for major, minor in PREFERRED:
        version = f"{major}.{minor}"
        managed = [[str(path)] for path in pyenv.glob(f"versions/{version}.*/bin/python")]
        for command in [["python" + version], ["py", "-" + version], *managed]:
            if succeeds(*command, "-c", "pass"):
                return command
    if sys.version_info[:2] < min(PREFERRED):
        sys.exit("start: livesing needs Python 3.11 or later. Install Python 3.12, then run this again.")
    say("on this Python, MIDI keyboards work only through JACK. For all others, install Python 3.12 and delete .venv.")
    return [sys.executable]


def install_system_packages(needs):
    """Where that can't be done, say how and carry on: rendering needs none of them."""
    if not needs or not sys.platform.startswith("linux"):
        return
    for place, (installer, command) in enumerate(INSTALLERS.items()):
        if shutil.which(installer):
            command = command + [packages[place] for packages in needs]
            break
    else:
        say("please install these with your package manager: " + ", ".join(packages[0] for packages in needs))
        return
    as_root = ["env", "DEBIAN_FRONTEND=noninteractive"]
    if os.geteuid() != 0:
        as_root = ["sudo"] + ([] if sys.stdin.isatty() else ["-n"]) + as_root
    say("installing system packages as root: " + " ".join(command))
    if shutil.which(as_root[0]):
        if installer == "apt-get":
            subprocess.call([*as_root, "apt-get", "update", "-qq"], stdout=sys.stderr)
        if subprocess.call(as_root + command, stdout=sys.stderr) == 0:
            return
    say("that didn't work, so live sound may not either. Run it yourself as root.")


def make_environment():
    if succeeds(str(PYTHON), "-m", "pip", "--version"):
        return
    python = find_python()
    if not succeeds(*python, "-c", "import ensurepip"):
        install_system_packages([("python3-venv", "python3-pip", "python-pip")])
    say(f"making a Python environment in {ENVIRONMENT}")
    if subprocess.call([*python, "-m", "venv", "--clear", str(ENVIRONMENT)]) != 0:
        sys.exit("start: couldn't make the environment. Install your Python's venv module, then run this again.")


def install_livesing(extra):
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")) + os.fsencode(ROOT)
    stamp = ENVIRONMENT / f"installed{extra}-{hashlib.sha256(wanted).hexdigest()[:12]}"
    if stamp.exists():
        return
    say("installing livesing and its pinned dependencies; this takes a minute or two, once")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "-c", "constraints.txt", "-e", "." + extra], cwd=str(ROOT), stdout=sys.stderr) != 0:
        sys.exit("start: pip failed; its message is above. Check the network, then run this again.")
    stamp.touch()


def main(arguments):
    testing = arguments[:1] == ["test"]
    needs = {**TO_PLAY, **(TO_TEST if testing else {})}
    install_system_packages(
        [needs[name] for name in needs if not (shutil.which(name) or ctypes.util.find_library(name))]
    )
    make_environment()
    install_livesing("[test]" if testing else "")
    if testing:
        os.chdir(ROOT)
    command = [str(PYTHON), "-m", *([*PYTEST, *arguments[1:]] if testing else ["livesing", *arguments])]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
