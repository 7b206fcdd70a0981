"""A lock-free queue of timestamped events, for one writing thread and one reading thread."""

from livesing.engine.native import Record, kernel, load_acquire, store_release
from livesing.engine.packed import record

CAPACITY = 8192
NEVER = 1 << 60

EVENT = record(frame="i8", kind="i8", target="i8", number="i8", value="f8")
# Each counter fills a cache line, so that the two threads don't fight over one.
RING = record(written=("i8", 8), read=("i8", 8), events=(EVENT, CAPACITY))


@kernel
def push(ring: Record, frame: int, kind: int, target: int, number: int, value: float) -> bool:
    """Writer only. False when the ring is full."""
    written = ring.written[0]
    if written - load_acquire(ring.read) >= CAPACITY:
        return False
    event = ring.events[written % CAPACITY]
    event.frame, event.kind, event.target, event.number, event.value = frame, kind, target, number, value
    store_release(ring.written, written + 1)
    return True


@kernel
def next_frame(ring: Record) -> int:
    """Reader only. The frame of the oldest event, or NEVER."""
    if ring.read[0] == load_acquire(ring.written):
        return NEVER
    return oldest(ring).frame


@kernel
def oldest(ring: Record) -> Record:
    """Reader only. Valid from `next_frame` until `drop`."""
    return ring.events[ring.read[0] % CAPACITY]


@kernel
def drop(ring: Record) -> None:
    """Reader only."""
    store_release(ring.read, ring.read[0] + 1)
