import subprocess
import sys

import numpy as np
import pytest

from harness.measure import median_key
from harness.probe import SILENCE

PLAY_A = """
import numpy as np
from livesing.devices.speakers import play_samples
play_samples(np.tile(0.5 * np.sin(2 * np.pi * 440 / 22_050 * np.arange(40_000, dtype="f4")), (2, 1)), 22_050)
"""


def test_samples_keep_their_pitch_on_a_device_of_another_rate(studio):
    probe = studio.probe(patched=False)
    with subprocess.Popen([sys.executable, "-c", PLAY_A]) as player:
        probe.listen_to()
        sound = probe.hear(probe.frame + 4800, 0.3)
    assert player.returncode == 0
    assert np.abs(sound).max() > 1000 * SILENCE
    assert median_key(sound) == pytest.approx(69, abs=0.02)


def test_a_server_that_dies_meanwhile_is_an_error_and_no_hang(studio):
    probe = studio.probe(patched=False)
    with subprocess.Popen([sys.executable, "-c", PLAY_A], stderr=subprocess.PIPE, text=True) as player:
        probe.listen_to()
        probe.hear(probe.frame, 0.1)
        studio.server.kill()
        try:
            assert "LivesingError: the JACK server stopped" in player.communicate(timeout=20)[1]
        finally:
            player.kill()
