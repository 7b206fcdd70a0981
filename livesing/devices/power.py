"""Keeping the computer and its cores from sleeping during a show. A refusal changes nothing."""

import os
import struct
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

# Linux honours a request for as long as this file is open, so a killed show leaves nothing behind.
WAKING_REQUEST = Path("/dev/cpu_dma_latency")
IDLE_DRIVER = Path("/sys/devices/system/cpu/cpuidle/current_driver")
# Light sleep stays allowed: cores that never rest would heat a laptop and drain its battery.
LONGEST_WAKING_US = 100
_RELEASE_S = 0.5


def longest_waking_us() -> int | None:
    """What to ask of Linux. None where it has no sleep states to choose among."""
    try:
        driver = IDLE_DRIVER.read_text().strip()
    except OSError:
        return None
    # A KVM guest's only sleep claims to end in 1 µs, but ends when its host gets round to it.
    return {"none": None, "haltpoll": 0}.get(driver, LONGEST_WAKING_US)


@contextmanager
def quick_cores() -> Iterator[bool]:
    """Gives False if that was needed and refused."""
    with ExitStack() as stack:
        try:
            if (limit_us := longest_waking_us()) is not None:
                request = os.open(WAKING_REQUEST, os.O_WRONLY)
                stack.callback(os.close, request)
                os.write(request, struct.pack("i", limit_us))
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
