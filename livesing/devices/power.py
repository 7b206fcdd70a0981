"""Keeping the computer awake, and its cores out of deep sleep, during a show. A refusal changes nothing."""

import os
import re
import struct
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# Linux honours a request for as long as this file is open, so a killed show leaves nothing behind.
LATENCY_DEVICE = "dev/cpu_dma_latency"
IDLE_DRIVER = "sys/devices/system/cpu/cpuidle/current_driver"
# Light sleep stays allowed: cores that never rest would heat a laptop and drain its battery.
WAKE_LATENCY_US = 100
_RELEASE_S = 0.5
# x86 says so in its flags. An ARM guest is known only by its firmware.
_SIGNS_OF_A_GUEST = {
    "proc/cpuinfo": r"^flags\b.*\bhypervisor\b",
    IDLE_DRIVER: "haltpoll",
    "sys/hypervisor/type": r"\w",
    "sys/firmware/devicetree/base/compatible": "dummy-virt",
    "sys/firmware/devicetree/base/hypervisor/compatible": r"\w",
    "sys/class/dmi/id/sys_vendor": "qemu|xen|vmware|parallels|innotek|amazon ec2",
    "sys/class/dmi/id/product_name": "virtual|kvm|bhyve|openstack|compute engine",
}


def _system_path(name: str) -> Path:
    """Tests and benchmarks set LIVESING_SYSTEM_ROOT to a folder of their own, so they never reach the real device."""
    return Path(os.environ.get("LIVESING_SYSTEM_ROOT") or "/", name)


def _read(name: str) -> str:
    try:
        return _system_path(name).read_text(errors="replace").strip()
    except OSError:
        return ""


def is_virtual_machine() -> bool:
    return any(re.search(sign, _read(name), re.IGNORECASE | re.MULTILINE) for name, sign in _SIGNS_OF_A_GUEST.items())


@contextmanager
def limiting_wake_latency() -> Iterator[bool]:
    """Gives False if that was needed and refused.

    A virtual machine asks for nothing: its cores would spin on the host in place of sleeping.
    """
    with ExitStack() as stack:
        try:
            if _read(IDLE_DRIVER) not in ("", "none") and not is_virtual_machine():
                request = os.open(_system_path(LATENCY_DEVICE), os.O_WRONLY)
                stack.callback(os.close, request)
                os.write(request, struct.pack("i", WAKE_LATENCY_US))
        except OSError:
            granted = False
        else:
            granted = True
        yield granted


@contextmanager
def staying_awake() -> Iterator[Future[bool]]:
    """No suspend and no screen lock, though a desktop sees no MIDI keys and thinks its user has left.

    Gives whether the desktop agreed. It is asked on another thread, as it may never answer.
    """
    agreed: Future[bool] = Future()
    over = threading.Event()

    def hold() -> None:
        with suppress(Exception):
            from wakepy import keep

            with keep.presenting(on_fail="pass") as mode:
                agreed.set_result(bool(mode.active))
                over.wait()
        if not agreed.done():
            agreed.set_result(False)

    thread = threading.Thread(target=hold, name="awake", daemon=True)
    thread.start()
    try:
        yield agreed
    finally:
        over.set()
        thread.join(_RELEASE_S)
