"""A lock-free queue of timestamped events, for one writing thread and one reading thread."""

from typing import Annotated

from livesing.engine.native import kernel, load_acquire, store_release
from livesing.engine.records import Counter, Record, Records

CAPACITY = 8192
NEVER = 1 << 60


class Event(Record):
    frame: int
    kind: int  # an EventKind or a ReportKind, which says what the rest mean
    target: int
    number: int
    value: float


class Ring(Record):
    written: Counter
    read: Counter
    events: Annotated[Records[Event], CAPACITY]


@kernel
def push(ring: Ring, frame: int, kind: int, target: int, number: int, value: float) -> bool:
    """Writer only. False when the ring is full."""
    written = ring.written[0]
    if written - load_acquire(ring.read) >= CAPACITY:
        return False
    event = ring.events[written % CAPACITY]
    event.frame, event.kind, event.target, event.number, event.value = frame, kind, target, number, value
    store_release(ring.written, written + 1)
    return True


@kernel
def next_frame(ring: Ring) -> int:
    """Reader only. The frame of the oldest event, or NEVER."""
    if ring.read[0] == load_acquire(ring.written):
        return NEVER
    return oldest(ring).frame


@kernel
def oldest(ring: Ring) -> Event:
    """Reader only. Valid from `next_frame` until `drop`."""
    return ring.events[ring.read[0] % CAPACITY]


@kernel
def drop(ring: Ring) -> None:
    """Reader only."""
    store_release(ring.read, ring.read[0] + 1)
