import os
import signal
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest

from livesing.devices import power

LAPTOP = {
    power.IDLE_DRIVER: "intel_idle\n",
    power.LATENCY_DEVICE: "",
    "proc/cpuinfo": "processor\t: 0\nflags\t\t: fpu sse2 vmx avx2\nvmx flags\t: ept vpid\n",
    "sys/class/dmi/id/sys_vendor": "LENOVO\n",
    "sys/class/dmi/id/product_name": "20XW\n",
}
GUESTS = {
    "x86": {"proc/cpuinfo": "processor\t: 0\nflags\t\t: fpu sse2 hypervisor avx2\n"},
    "KVM": {power.IDLE_DRIVER: "haltpoll\n"},
    "Xen": {"sys/hypervisor/type": "xen\n"},
    "QEMU on ARM": {"sys/firmware/devicetree/base/compatible": "linux,dummy-virt\0"},
    "Xen on ARM": {"sys/firmware/devicetree/base/hypervisor/compatible": "xen,xen\0"},
    "Parallels": {"sys/class/dmi/id/sys_vendor": "Parallels International GmbH.\n"},
    "a Mac": {"sys/class/dmi/id/product_name": "Apple Virtualization Generic Platform\n"},
}
REQUEST = struct.pack("i", 100)


@pytest.fixture
def machine(tmp_path_factory, monkeypatch):
    """Lays out a machine's /dev, /proc and /sys in a folder, and returns the file that stands for its device."""
    root = tmp_path_factory.mktemp("machine")
    monkeypatch.setenv("LIVESING_SYSTEM_ROOT", str(root))

    def lay_out(files):
        for name, text in files.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_text(text)
        return root / power.LATENCY_DEVICE

    return lay_out


def test_a_real_machine_is_asked_for_light_sleep(machine):
    device = machine(LAPTOP)
    with power.limiting_wake_latency() as granted:
        assert granted and device.read_bytes() == REQUEST
    device.unlink()
    with power.limiting_wake_latency() as granted:
        assert not granted and not device.exists()


@pytest.mark.parametrize("files", [*GUESTS.values(), {power.IDLE_DRIVER: "none\n"}], ids=[*GUESTS, "no sleep states"])
def test_a_virtual_machine_is_asked_for_nothing(machine, files):
    device = machine(LAPTOP | files)
    with power.limiting_wake_latency() as granted:
        assert granted and device.read_bytes() == b""


def test_no_test_can_reach_the_real_device():
    assert not Path(os.environ["LIVESING_SYSTEM_ROOT"], power.LATENCY_DEVICE).exists()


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


def has_open(play, path):
    return str(path.resolve()) in map(os.path.realpath, Path(f"/proc/{play.process.pid}/fd").iterdir())


def test_a_show_keeps_the_computer_awake_until_it_ends(studio, setlist, desktop, machine):
    device = machine(LAPTOP)
    with ThreadPoolExecutor(1) as service:
        asked = service.submit(desktop.answer, 120)
        play = studio.play(setlist, env=desktop.env)
        assert asked.result(20) == "Inhibit" and desktop.answer(0.3) is None
    assert has_open(play, device) and device.read_bytes() == REQUEST
    play.process.terminate()
    assert desktop.answer() == "UnInhibit"


def test_allow_sleep_asks_for_nothing(studio, setlist, desktop, machine):
    device = machine(LAPTOP)
    studio.play(setlist, "--allow-sleep", env=desktop.env)
    assert desktop.answer(0.5) is None and device.read_bytes() == b""


def test_a_show_starts_and_ends_though_the_desktop_is_frozen(studio, setlist, desktop):
    desktop.process.send_signal(signal.SIGSTOP)
    play = studio.play(setlist, env=desktop.env)
    play.shows("song 1/2")
    play.process.terminate()
    assert play.process.wait(20) == 0
