"""Keeping in memory what the audio thread reads, and giving back the rest. A refusal changes nothing."""

import ctypes
import functools
import math
import mmap
import os
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

# A smaller allowance is left to the sound system, whose buffers need it more.
LEAST_ALLOWANCE_BYTES = 512 << 20
_MCL_CURRENT, _MCL_ONFAULT = 1, 4


@functools.cache
def _allowance_bytes() -> float:
    if sys.platform == "win32":
        return 0
    import resource

    limit_bytes = resource.getrlimit(resource.RLIMIT_MEMLOCK)[0]
    return math.inf if os.geteuid() == 0 or limit_bytes == resource.RLIM_INFINITY else limit_bytes


def may_lock() -> bool:
    return _allowance_bytes() >= LEAST_ALLOWANCE_BYTES


def lock(memory: NDArray[Any]) -> None:
    if may_lock():
        _libc().mlock(ctypes.c_void_p(memory.ctypes.data), ctypes.c_size_t(memory.nbytes))


def unlock(memory: NDArray[Any]) -> None:
    if may_lock():
        _libc().munlock(ctypes.c_void_p(memory.ctypes.data), ctypes.c_size_t(memory.nbytes))


def trim_heap() -> None:
    """glibc keeps what is freed in the middle of its heap until asked."""
    if sys.platform == "linux" and (trim := getattr(_libc(), "malloc_trim", None)):
        trim(0)


def unmap_code(library: str) -> None:
    """Unmap the machine code of a library that has done its work. Any that is run again comes back by itself."""
    if sys.platform == "linux":
        with suppress(OSError):
            maps = Path("/proc/self/maps").read_text(errors="replace")
            for span in re.findall(rf"(?m)^(\w+)-(\w+) r-xp .*/{re.escape(library)}[^/]*$", maps):
                start, end = (int(address, 16) for address in span)
                _libc().madvise(ctypes.c_void_p(start), ctypes.c_size_t(end - start), mmap.MADV_DONTNEED)


def lock_all_in_use() -> None:
    """The engine's code and state, among the rest. It brings nothing more into memory."""
    # Under a limit, a locked stack could be refused the room to grow.
    if sys.platform == "linux" and _allowance_bytes() == math.inf:
        _libc().mlockall(_MCL_CURRENT | _MCL_ONFAULT)


@functools.cache
def _libc() -> ctypes.CDLL:
    return ctypes.CDLL(None)
