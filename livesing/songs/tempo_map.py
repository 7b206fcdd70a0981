"""Between beats and seconds, across tempo changes."""

from bisect import bisect_right
from collections.abc import Iterable

from livesing.songs.model import Tempo

DEFAULT_BPM = 120.0


class TempoMap:
    """A beat is a quarter note."""

    def __init__(self, changes: Iterable[tuple[float, float]]) -> None:
        """`changes` are (beat, bpm); of two on one beat, the later wins."""
        bpm_at = {0.0: DEFAULT_BPM} | {max(beat, 0.0): bpm for beat, bpm in changes}
        self._beats = sorted(bpm_at)
        self._bpms = [bpm_at[beat] for beat in self._beats]
        self._times_s = [0.0]
        for start, end, bpm in zip(self._beats, self._beats[1:], self._bpms, strict=False):
            self._times_s.append(self._times_s[-1] + (end - start) * 60 / bpm)

    @classmethod
    def of(cls, tempos: Iterable[Tempo]) -> "TempoMap":
        changes, beat, last = [], 0.0, Tempo(0.0, DEFAULT_BPM)
        for tempo in tempos:
            beat += (tempo.time_s - last.time_s) * last.bpm / 60
            changes.append((beat, tempo.bpm))
            last = tempo
        return cls(changes)

    @property
    def tempos(self) -> tuple[Tempo, ...]:
        return tuple(map(Tempo, self._times_s, self._bpms))

    def seconds(self, beat: float) -> float:
        at = max(bisect_right(self._beats, beat) - 1, 0)
        return self._times_s[at] + (beat - self._beats[at]) * 60 / self._bpms[at]

    def beat(self, time_s: float) -> float:
        at = max(bisect_right(self._times_s, time_s) - 1, 0)
        return self._beats[at] + (time_s - self._times_s[at]) * self._bpms[at] / 60
