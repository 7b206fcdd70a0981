import os
import signal
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from livesing.devices import power


@pytest.mark.parametrize(
    ("driver", "asked_us"), [("intel_idle", 100), ("acpi_idle", 100), ("haltpoll", 0), ("none", None), (None, None)]
)
def test_what_is_asked_of_the_cores_suits_the_machine(tmp_path, monkeypatch, driver, asked_us):
    monkeypatch.setattr(power, "IDLE_DRIVER", tmp_path / "driver")
    monkeypatch.setattr(power, "WAKING_REQUEST", tmp_path / "request")
    if driver:
        power.IDLE_DRIVER.write_text(f"{driver}\n")
    with power.quick_cores() as granted:
        assert granted == (asked_us is None) and not power.WAKING_REQUEST.exists()
    power.WAKING_REQUEST.touch()
    with power.quick_cores() as granted:
        assert granted and power.WAKING_REQUEST.read_bytes() == (
            b"" if asked_us is None else struct.pack("i", asked_us)
        )


class Desktop:
    """A private session bus, with the screen saver service of freedesktop.org on it."""

    def __init__(self, stack, folder):
        from jeepney import message_bus
        from jeepney.io.blocking import open_dbus_connection

        (folder / "bus.conf").write_text(
            f"<busconfig><listen>unix:dir={folder}</listen><policy context='default'>"
            "<allow own='*'/><allow send_destination='*'/><allow receive_sender='*'/></policy></busconfig>"
        )
        command = ["dbus-daemon", f"--config-file={folder / 'bus.conf'}", "--print-address"]
        self.process = stack.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        stack.callback(self.process.kill)
        self.env = {"DBUS_SESSION_BUS_ADDRESS": self.process.stdout.readline().strip()}
        self._bus = stack.enter_context(open_dbus_connection(self.env["DBUS_SESSION_BUS_ADDRESS"]))
        self._bus.send_and_get_reply(message_bus.RequestName("org.freedesktop.ScreenSaver"))

    def answer(self, patience_s=20):
        """The next call, or None."""
        from jeepney import HeaderFields, MessageType, new_method_return

        with suppress(TimeoutError):
            while (call := self._bus.receive(timeout=patience_s)).header.message_type != MessageType.method_call:
                pass
            name = call.header.fields[HeaderFields.member]
            self._bus.send(new_method_return(call, "u", (7,)) if name == "Inhibit" else new_method_return(call))
            return name
        return None


@pytest.fixture
def desktop(studio, tmp_path_factory):
    with ExitStack() as stack:
        yield Desktop(stack, tmp_path_factory.mktemp("bus"))


def holds_cores(play):
    return str(power.WAKING_REQUEST) in map(os.path.realpath, Path(f"/proc/{play.process.pid}/fd").iterdir())


def test_a_show_keeps_the_computer_awake_until_it_ends(studio, setlist, desktop):
    with ThreadPoolExecutor(1) as service:
        asked = service.submit(desktop.answer, 120)
        play = studio.play(setlist, env=desktop.env)
        assert asked.result(20) == "Inhibit" and desktop.answer(0.3) is None
    allowed = power.longest_waking_us() is not None and os.access(power.WAKING_REQUEST, os.R_OK | os.W_OK)
    assert holds_cores(play) == allowed
    if allowed:
        with power.WAKING_REQUEST.open("rb", buffering=0) as kernel:
            assert struct.unpack("i", kernel.read(4))[0] <= power.longest_waking_us()
    play.process.terminate()
    assert desktop.answer() == "UnInhibit"


def test_allow_sleep_asks_for_nothing(studio, setlist, desktop):
    play = studio.play(setlist, "--allow-sleep", env=desktop.env)
    assert desktop.answer(0.5) is None and not holds_cores(play)


def test_a_show_starts_and_ends_though_the_desktop_is_frozen(studio, setlist, desktop):
    desktop.process.send_signal(signal.SIGSTOP)
    play = studio.play(setlist, env=desktop.env)
    play.shows("song 1/2")
    play.process.terminate()
    assert play.process.wait(20) == 0
