import numpy as np
import pytest

from livesing.engine.events.codes import ReportKind
from livesing.engine.settings import PLAIN
from livesing.lyrics.reader import read_lyrics
from livesing.render.render import Rendering, new_engine
from livesing.voices.library import open_voice
from livesing.voices.prepare import prepare


class Player:
    """Plays an engine live, on a clock in seconds."""

    def __init__(self, text, plain=True, rate_hz=48_000, **settings):
        self.rate_hz = rate_hz
        self.packed = prepare(read_lyrics(text), open_voice()).packed
        self.engine = new_engine(self.packed, Rendering((PLAIN if plain else {}) | settings, rate_hz=rate_hz))
        self._messages = []

    def send(self, time_s, *message):
        self._messages.append((round(time_s * self.rate_hz), message))
        return self

    def note(self, start_s, end_s, key, velocity=96):
        return self.send(start_s, 0x90, key, velocity).send(end_s, 0x80, key, 0)

    def stereo(self, seconds, block=4096):
        for frame, message in sorted(self._messages, key=lambda timed: timed[0]):
            assert self.engine.midi(message, frame)
        frames = round(seconds * self.rate_hz)
        return np.concatenate([self.engine.render(min(block, frames - at)) for at in range(0, frames, block)], axis=1)

    def sound(self, seconds):
        return self.stereo(seconds).mean(axis=0)

    def syllables_sung(self):
        reports = self.engine.reports()
        return reports["number"][reports["kind"] == ReportKind.SYLLABLE].tolist()


@pytest.fixture
def player():
    return Player
