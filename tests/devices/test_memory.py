import re
import sys
from pathlib import Path

import numba
import pytest

from livesing.devices.memory import unmap_code


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_compiler_is_let_go_and_still_works():
    def code_kb():
        smaps = Path("/proc/self/smaps").read_text()
        return sum(map(int, re.findall(r"r-xp .*/libllvmlite.*\n(?:.*\n)*?Rss: +(\d+)", smaps)))

    doubled = numba.njit(lambda number: 2 * number)
    assert doubled(2) == 4
    before_kb = code_kb()
    unmap_code("libllvmlite")
    assert doubled(3) == 6
    assert code_kb() < before_kb / 2  # not none: collecting garbage may run a little of it
    assert doubled(0.25) == 0.5
