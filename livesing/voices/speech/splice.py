"""Cuts to a Unit: reading the sound, and blending across each join of two voiced pieces."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from livesing.engine.packed import RATE_HZ
from livesing.voices.speech.audio import resample
from livesing.voices.speech.cuts import Cut, Plan, cuts_of
from livesing.voices.speech.sound import Excerpt
from livesing.voices.unit import Clip, Segment, Unit

_MARGIN_S = 0.02
_BLEND_PULSES = 4
_BLEND_S, _BLEND_TIGHT_S = 0.022, 0.006
_SILENCE = Clip(np.zeros(512, np.float32), np.zeros(0))

Reader = Callable[[int, float, float], Excerpt]  # from a take and two times


class Splicer:
    """Makes the units of one song, sharing every clip that it can."""

    def __init__(self, read: Reader) -> None:
        self._read = read
        self._clips: dict[tuple[int, float, float], tuple[Clip, float]] = {}
        self._blends: dict[tuple[Clip, int, float, Clip, int, float], Segment] = {}

    def unit(self, plan: Plan, pitch_hz: float) -> Unit:
        cuts = cuts_of(plan)
        segments = self._segments([cut for part in cuts for cut in part])
        onset, body, tail, link = ([segments[cut] for cut in part] for part in cuts)
        return Unit(
            pitch_hz,
            self._smoothed([*onset, body[0]])[:-1],
            tuple(body),
            self._smoothed([body[-1], *tail])[1:],
            self._smoothed([body[-1], *link])[1:],
        )

    def _segments(self, cuts: list[Cut]) -> dict[Cut, Segment]:
        segments = {
            cut: Segment(_SILENCE, 250, 260, cut.kind, False, 0.0, cut.natural_s) for cut in cuts if not cut.gain
        }
        groups: list[list[Cut]] = []
        for cut in sorted({cut for cut in cuts if cut.gain}, key=lambda cut: cut[:3]):
            last = groups[-1] if groups else []
            if last and last[0].take == cut.take and cut.start_s < max(each.end_s for each in last) + _MARGIN_S:
                last.append(cut)
            else:
                groups.append([cut])
        for group in groups:
            clip, first_s = self._clip(group[0].take, group[0].start_s, max(cut.end_s for cut in group))
            for cut in group:
                start, end = ((time_s - first_s) * RATE_HZ for time_s in (cut.start_s, cut.end_s))
                segments[cut] = Segment(clip, start, end, cut.kind, cut.voiced and len(clip.pulses) > 1, *cut[5:])
        return segments

    def _clip(self, take: int, start_s: float, end_s: float) -> tuple[Clip, float]:
        key = take, start_s, end_s
        if key not in self._clips:
            samples, rate_hz, first_s, pulses_s = self._read(take, start_s - _MARGIN_S, end_s + _MARGIN_S)
            samples = resample(samples, rate_hz, RATE_HZ)
            pulses = (pulses_s - first_s) * RATE_HZ
            self._clips[key] = Clip(samples, pulses[(pulses >= 0) & (pulses < len(samples))], swells=True), first_s
        return self._clips[key]

    def _smoothed(self, segments: Sequence[Segment]) -> tuple[Segment, ...]:
        smoothed = [segments[0]]
        for before, after in pairwise(segments):
            apart = before.clip is not after.clip or abs(after.start - before.end) > _MARGIN_S * RATE_HZ
            if before.voiced and after.voiced and apart and after.kind != "fade":
                last = max(int(before.clip.pulses.searchsorted(before.end)) - 1, 0)
                first = min(int(after.clip.pulses.searchsorted(after.start)), len(after.clip.pulses) - 1)
                key = before.clip, last, before.gain, after.clip, first, after.gain
                if key not in self._blends:
                    self._blends[key] = _blend(*key)
                smoothed.append(self._blends[key])
            smoothed.append(after)
        return tuple(smoothed)


def _period(clip: Clip, pulse: int) -> float:
    return float(np.diff(clip.pulses[max(pulse - 1, 0) : pulse + 2]).min())


def _cycle(clip: Clip, pulse: int, period: int) -> NDArray[np.float64]:
    """One period of the pulse sung at `period`, from its closure."""
    offsets = np.arange(-period, period)
    at = (round(clip.pulses[pulse]) + offsets).clip(0, len(clip.samples) - 1)
    grain = clip.samples[at] * (0.5 + 0.5 * np.cos(np.pi * offsets / period))
    return grain[:period] + grain[period:]


def _blend(clip: Clip, pulse: int, gain: float, next_clip: Clip, next_pulse: int, next_gain: float) -> Segment:
    """A few periods that turn from one pulse's shape and level into the other's."""
    period = int(np.clip(min(_period(clip, pulse), _period(next_clip, next_pulse)), 32, RATE_HZ / 50))
    ends = np.array([_cycle(clip, pulse, period) * gain, _cycle(next_clip, next_pulse, period) * next_gain])
    # The outer pulses only give the grains of the inner ones something to reach into.
    shares = np.clip(np.arange((_BLEND_PULSES + 1) * period) / period / (_BLEND_PULSES + 1), 0, 1)
    weights, powers = np.array([1 - shares, shares]), ends @ ends.T
    level = np.sqrt(powers.diagonal()) @ weights
    mixed_level = np.sqrt(np.maximum((weights * (powers @ weights)).sum(axis=0), 0.1 * level**2) + 1e-20)
    samples = (np.tile(ends, _BLEND_PULSES + 1) * weights).sum(axis=0) * level / mixed_level
    blend = Clip(samples.astype(np.float32), np.arange(1.0, _BLEND_PULSES + 1) * period, swells=True)
    return Segment(blend, period / 2, (_BLEND_PULSES + 0.5) * period, "transition", True, 1.0, _BLEND_S, _BLEND_TIGHT_S)
