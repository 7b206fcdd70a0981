"""A packed song: one song as flat tables in one block of memory, ready to play.

syllable and key -> unit -> parts (onset, body, tail) -> spans -> pitch marks -> samples
"""

import mmap
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

RATE_HZ = 48_000
KEYS = 128
FULL_SCALE = 32_767.0
LONGEST_PERIOD = RATE_HZ // 40
# Silence at both ends of the samples, so that no grain needs a bounds check.
MARGIN = 2 * LONGEST_PERIOD
NO_SPAN = -1
# A real throat rings loudest this share of a period after it closes. A grain centred there keeps sharper formants.
SWELL_SHARE = 0.15
CACHE_LINE_BYTES = 64


def record(**fields: Any) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


def shared_record(dtype: np.dtype[np.void]) -> NDArray[np.void]:
    """One record of zeros for the audio thread, starting on a cache line."""
    memory = np.empty(dtype.itemsize + CACHE_LINE_BYTES, np.uint8)
    # Written, not just reserved, so that the audio thread meets no page fault.
    memory[:] = 0
    return memory[-memory.ctypes.data % CACHE_LINE_BYTES :][: dtype.itemsize].view(dtype)


MARK = record(
    position="f8",  # of a glottal pulse, in samples
    period="f4",
    level="f4",  # RMS round the pulse
    contour_semitones="f4",  # the recording's own pitch, from its median
)
SPAN = record(
    start="f8",
    end="f8",
    natural_s="f4",
    tight_s="f4",  # the least that still carries the sound
    first_mark="i4",
    mark_count="i4",  # none in unvoiced sound
    gain="f4",
    swell="f4",  # samples from a pulse's mark to the middle of its PSOLA grain
    on_key_semitones="f4",  # the height in its marks' contour that is sung at the key's pitch
)
PART = record(first_span="i4", span_count="i4", natural_s="f4", tight_s="f4")
UNIT = record(
    onset=PART,
    body=PART,  # its last span is the one that a long note holds
    tail=PART,  # into silence
    link=PART,  # into the next syllable
    lean="i4",  # a span from the held vowel to where the tail starts, or NO_SPAN
    gap_natural_s="f4",  # a stop's closure, needed only after another sound
    gap_tight_s="f4",  # negative where the onset may overlap the coda before it
    level="f4",  # of the held vowel
)
SYLLABLE = record(
    tone="i4",  # a row of tones.CONTOURS
    carries="?",  # sings on the vowel before it
    starts_line="?",
    starts_section="?",
    spoken_s="f4",
    spoken_key="f4",
)
_TABLE = record(offset="i8", count="i8")
HEADER = record(syllables=_TABLE, choices=_TABLE, units=_TABLE, spans=_TABLE, marks=_TABLE, samples=_TABLE)
_DTYPES: dict[str, np.dtype[Any]] = {
    "syllables": SYLLABLE,  # the lyric's, then one for humming
    "choices": np.dtype("i4"),  # a unit for each syllable and key
    "units": UNIT,
    "spans": SPAN,
    "marks": MARK,
    "samples": np.dtype("i2"),
}


class PackedSong:
    """Immutable. Any thread may read it; the engine only needs `address`."""

    def __init__(self, memory: NDArray[np.uint8]) -> None:
        self.memory = memory
        self.address: int = memory.ctypes.data
        if memory.size < HEADER.itemsize or memory.size != self._extent("samples")[1]:
            raise ValueError("the packed song is cut short")

    @classmethod
    def from_tables(cls, **tables: NDArray[Any]) -> "PackedSong":
        header = np.zeros(1, HEADER)
        size = HEADER.itemsize
        for name, dtype in _DTYPES.items():
            size += -size % CACHE_LINE_BYTES
            header[name] = (size, tables[name].size)
            size += tables[name].size * dtype.itemsize
        memory = np.zeros(size, np.uint8)
        memory[: HEADER.itemsize] = header.view(np.uint8)
        packed = cls(memory)
        for name in _DTYPES:
            packed.table(name)[:] = tables[name].ravel()
        return packed

    @classmethod
    def open(cls, path: Path) -> "PackedSong":
        """Map a file that holds `memory`. Call `page_in` before playing it live."""
        with path.open("rb") as file:
            return cls(np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), np.uint8))

    def page_in(self) -> None:
        """Touch every page now, so that the audio thread never waits for the disk."""
        self.memory[:: mmap.PAGESIZE].sum()

    def table(self, name: str) -> NDArray[Any]:
        start, end = self._extent(name)
        return self.memory[start:end].view(_DTYPES[name])

    def __len__(self) -> int:
        """The number of syllables in the lyric."""
        return len(self.table("syllables")) - 1

    def _extent(self, name: str) -> tuple[int, int]:
        offset, count = self.memory[: HEADER.itemsize].view(HEADER)[0][name].item()
        return offset, offset + count * _DTYPES[name].itemsize
