import re
import sys
from pathlib import Path

import numpy as np
import pytest

from livesing.devices.memory import may_lock
from livesing.engine import packed as layout
from livesing.stage.setlist.paging import OPENING_SAMPLE_BYTES, Resident

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@pytest.fixture
def path(tmp_path):
    dtypes = {"syllables": layout.SYLLABLE, "choices": "i4", "units": layout.UNIT, "spans": layout.SPAN}
    tables = {name: np.zeros(100, dtype) for name, dtype in {**dtypes, "marks": layout.MARK}.items()}
    path = tmp_path / "song.program"
    path.write_bytes(layout.Program.from_tables(**tables, samples=np.ones(6_000_000, "i2")).memory)
    return path


def mapped_bytes(path, kind="Rss"):
    found = re.findall(rf"{path}\n.*?{kind}: +(\d+)", Path("/proc/self/smaps").read_text(), re.DOTALL)
    return 1024 * sum(map(int, found))


def test_only_the_opening_is_mapped_until_the_song_is_near(path):
    resident = Resident(path)
    assert OPENING_SAMPLE_BYTES <= mapped_bytes(path) < 2 * OPENING_SAMPLE_BYTES
    while not resident.is_whole:
        resident.grow()
    assert mapped_bytes(path) >= 12_000_000
    resident.shrink()
    assert OPENING_SAMPLE_BYTES <= mapped_bytes(path) < 2 * OPENING_SAMPLE_BYTES
    assert resident.program.table("samples").all()


@pytest.mark.skipif(not may_lock(), reason="locking memory is not allowed here")
def test_what_is_mapped_is_locked(path):
    resident = Resident(path)
    assert OPENING_SAMPLE_BYTES <= mapped_bytes(path, "Locked") < 2 * OPENING_SAMPLE_BYTES
    while not resident.is_whole:
        resident.grow()
    assert mapped_bytes(path, "Locked") >= 12_000_000
    resident.shrink()
    assert OPENING_SAMPLE_BYTES <= mapped_bytes(path, "Locked") < 2 * OPENING_SAMPLE_BYTES
    del resident
    assert mapped_bytes(path) == 0
