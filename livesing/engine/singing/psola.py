"""Streaming TD-PSOLA: each singer lays grains on the buses, one period ahead of the output."""

import math

from livesing.engine import settings
from livesing.engine.native import kernel, widen
from livesing.engine.packed import FULL_SCALE, RATE_HZ, SWELL_SHARE
from livesing.engine.singing import grain as grains
from livesing.engine.singing.maths import LOG_SEMITONE, clamp, ease, lerp
from livesing.engine.singing.noise import draw
from livesing.engine.singing.pitch import period_frames
from livesing.engine.singing.playhead import SHORTEST_HOP_S, UNVOICED_HOP_S, advance, locate
from livesing.engine.singing.singer import NOBODY, Choir, Singer, setting
from livesing.engine.singing.tables import nearest_mark, span_at

FADE_S = 0.012
GAIN_SMOOTHING_S = 0.012
BREATH_COPIES = 3
HANN_POWER = 0.75  # of the source's, in overlapped windows
FAR_ABOVE = 1.3  # times the source's pitch
# Past FAR_ABOVE, the measured energy takes over at this slope, and cancelling leaves at least this share.
MEASURED_SLOPE, LEAST_ENERGY_SHARE = 3.0, 0.1
MOST_FLAT = 0.8  # of a laced grain
# An unvoiced span's last hop may be this many usual ones long, and so leaves no sliver.
LAST_HOP = 1.5
# A carried vowel that takes over no pulse train swells from this share of its level.
CARRIED_GAIN = 0.25
# At full breath the voice loses this share of its level. Its noise is scaled by the rate over this, to undo
# the rate's effect on differencing.
BREATH_DIP, BREATH_HZ = 0.5, 12_000
_NO_ENERGY = 1e-9


@kernel
def sing_until(choir: Choir, end_frame: int) -> None:
    """Make every grain that touches the output before `end_frame`, and retire singers that have ended."""
    kept = 0
    for place in range(choir.active_count):
        singer = choir.singers[choir.order[place]]
        while singer.active and singer.due_frame < end_frame:
            if singer.centre_frame < singer.end_frame:
                _sing_grain(choir, singer)
            if singer.centre_frame >= singer.end_frame:
                retire(choir, singer)
        if singer.active:
            choir.order[kept] = choir.order[place]
            kept += 1
    choir.active_count = kept


@kernel
def retire(choir: Choir, singer: Singer) -> None:
    """End a singer. Its successor's first pulse falls where its own next one would have, so the voice doesn't break."""
    singer.active = False
    if singer.successor == NOBODY or singer.gain == 0.0:
        return
    successor = choir.singers[singer.successor]
    if successor.active and successor.gain == 0.0:
        successor.due_frame, successor.centre_frame, successor.hop_frames = (
            singer.due_frame,
            singer.centre_frame,
            singer.hop_frames,
        )
        successor.gain, successor.glide_from, successor.vibrato_turns = singer.gain, singer.pitch, singer.vibrato_turns


@kernel
def _sing_grain(choir: Choir, singer: Singer) -> None:
    span_index, position, frames_left, holding = locate(choir, singer)
    span, grain = span_at(singer.packed, span_index), choir.grain
    frames_left = max(frames_left, SHORTEST_HOP_S * choir.rate_hz)
    grain.step = RATE_HZ / choir.rate_hz
    shift = setting(choir, settings.FORMANT_SEMITONES, singer.centre_frame)
    if shift != 0.0:
        grain.step *= math.exp(shift * LOG_SEMITONE)
    grain.linear, grain.flat = False, 0.0
    if span.mark_count > 0:
        mark = nearest_mark(singer.packed, span, position)
        period = period_frames(choir, singer, mark.contour_semitones - span.on_key_semitones)
        hop = min(period, frames_left)
        # Any wider than the source's period, and the old pitch would leak through.
        widest = mark.period / grain.step
        grain.position, grain.level = mark.position, singer.unit.level if holding else mark.level * span.gain
        if choir.ramps[settings.METHOD].target > 0.0:
            grain.linear, grain.flat = True, clamp(period / widest - 1.0, 0.0, MOST_FLAT)
        else:
            grain.position += min(span.swell, SWELL_SHARE * period * grain.step)
    else:
        period = UNVOICED_HOP_S * choir.rate_hz
        hop = frames_left if frames_left < LAST_HOP * period else period
        widest = 2.0 * period
        grain.position, grain.level = position, 0.0
    grain.left, grain.right = min(singer.hop_frames, widest), min(hop, widest)

    first_frame = math.floor(singer.centre_frame - grain.left) + 1
    # Silence in front starts it on one of the bus's cache lines.
    first_frame = max(first_frame - first_frame % grains.LINE_FRAMES, choir.frame)
    count = math.ceil(singer.centre_frame + grain.right) - first_frame
    if count > 0:
        count += -count % grains.BATCH_FRAMES
        energy = grains.cut(choir, singer.packed, first_frame - singer.centre_frame, count)
        gain = widen(span.gain)
        if grain.level > 0.0:
            # Keep the recording's level at any pitch.
            filled = HANN_POWER * 0.5 * (min(singer.hop_frames, period) + hop)
            if widest > FAR_ABOVE * period:
                energy = _energy_far_above(choir, energy, count, period, widest / period)
            gain = min(grain.level * math.sqrt(filled / (energy + _NO_ENERGY)), grains.MOST_GAIN * span.gain)
        _place(choir, singer, first_frame, count, gain * _loudness(choir, singer) / FULL_SCALE)
    advance(singer, hop)


@kernel
def _energy_far_above(choir: Choir, energy: float, count: int, period: float, rise: float) -> float:
    """Far above the source's pitch, neighbouring grains can cancel, so their overlap is measured and not assumed."""
    measured = HANN_POWER * (energy + grains.overlap_energy(choir.shaped, count, int(period + 0.5)))
    return lerp(energy, max(measured, LEAST_ENERGY_SHARE * energy), min(MEASURED_SLOPE * (rise - FAR_ABOVE), 1.0))


@kernel
def _loudness(choir: Choir, singer: Singer) -> float:
    frame = singer.centre_frame
    if singer.gain == 0.0:
        singer.gain = singer.loudness * (CARRIED_GAIN if singer.carries else 1.0)
    singer.gain = lerp(singer.gain, singer.loudness, min(singer.hop_frames / (GAIN_SMOOTHING_S * choir.rate_hz), 0.5))
    level = setting(choir, settings.VOLUME, frame) * setting(choir, settings.EXPRESSION, frame)
    fade = 1.0 if singer.successor != NOBODY else ease((singer.end_frame - frame) / (FADE_S * choir.rate_hz))
    return singer.gain * level * level * fade


@kernel
def _place(choir: Choir, singer: Singer, first_frame: int, count: int, gain: float) -> None:
    breath = setting(choir, settings.BREATH, singer.centre_frame) if choir.grain.level > 0.0 else 0.0
    _add_panned(choir, singer, first_frame, count, gain * (1.0 - BREATH_DIP * breath * breath))
    if breath == 0.0:
        return
    # Copies of the grain at random times and signs are noise with the same formants; differencing lifts its highs.
    shaped, last = choir.shaped, 0.0
    for i in range(count):
        shaped[i], last = shaped[i] - last, shaped[i]
    for _ in range(BREATH_COPIES):
        delay = int(abs(draw(singer)) * choir.grain.right)
        _add_panned(choir, singer, first_frame + delay, count, gain * breath * draw(singer) * choir.rate_hz / BREATH_HZ)


@kernel
def _add_panned(choir: Choir, singer: Singer, first_frame: int, count: int, gain: float) -> None:
    grains.add(choir.mid, first_frame, choir.shaped, count, gain)
    if singer.pan != 0.0:
        grains.add(choir.side, first_frame, choir.shaped, count, gain * singer.pan)
        choir.side_end_frame = max(choir.side_end_frame, first_frame + count)
