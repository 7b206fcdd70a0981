import re
import sys
from pathlib import Path

import numba
import pytest

from livesing.devices.memory import let_go_of_code


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_compiler_is_let_go_and_still_works():
    def code_kb():
        smaps = Path("/proc/self/smaps").read_text()
        return sum(map(int, re.findall(r"r-xp .*/libllvmlite.*\n(?:.*\n)*?Rss: +(\d+)", smaps)))

    doubled = numba.njit(lambda number: 2 * number)
    assert doubled(2) == 4 and code_kb() > 1000
    let_go_of_code("libllvmlite")
    assert (doubled(3), code_kb()) == (6, 0)
    assert doubled(0.25) == 0.5
