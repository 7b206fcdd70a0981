"""A singer's pitch at one moment: the note, and everything that ornaments it."""

import math

from livesing.engine import settings
from livesing.engine.native import Record, kernel
from livesing.engine.singing.noise import wander
from livesing.engine.singing.ramps import clamp, ease, lerp
from livesing.engine.singing.singer import LOWEST_HZ, frames_of_ms, setting
from livesing.engine.tones import CONTOURS, POINTS

ORNAMENT_S = 0.18
OVERSHOOT_S = 0.2
VIBRATO_FADE_S = 0.5
WHEEL_CENTS = 150.0
CONTOUR_SMOOTHING_S = 0.02


@kernel
def period_frames(choir: Record, singer: Record, contour_semitones: float) -> float:
    """The period that starts at the singer's next grain. Moves the vibrato on."""
    frame = singer.centre_frame
    sung_s = (frame - singer.vowel_frame) / choir.rate_hz
    pitch = singer.note + singer.detune + _drift(choir, singer, sung_s)
    if singer.spoken_frames > 0.0:
        pitch += _tone_semitones(singer.tone, (frame - singer.vowel_frame) / singer.spoken_frames)
    else:
        pitch += _vibrato(choir, singer, sung_s) + _accent(choir, singer, sung_s, contour_semitones)
    if singer.glide_from > 0.0:
        glide_frames = frames_of_ms(choir, settings.PORTAMENTO_MS)
        if frame < singer.start_frame + glide_frames and glide_frames > 0.0:
            pitch = lerp(singer.glide_from, pitch, ease((frame - singer.start_frame) / glide_frames))
    singer.pitch = pitch
    pitch += setting(choir, settings.BEND, frame) * setting(choir, settings.BEND_SEMITONES, frame)
    hz = 440.0 * math.exp((pitch - 69.0) * (math.log(2.0) / 12.0))
    return choir.rate_hz / clamp(hz, LOWEST_HZ, choir.rate_hz / 8.0)


@kernel
def _accent(choir: Record, singer: Record, sung_s: float, contour_semitones: float) -> float:
    """How the note starts: overshoot, and the syllable's tone or the recording's own contour."""
    frame, semitones = singer.centre_frame, 0.0
    if 0.0 < sung_s < OVERSHOOT_S:
        falling = singer.glide_from > singer.note + 0.75
        bump = ease(3.0 * sung_s / OVERSHOOT_S) * ease(1.5 * (1.0 - sung_s / OVERSHOOT_S))
        semitones += (-0.01 if falling else 0.01) * setting(choir, settings.OVERSHOOT_CENTS, frame) * bump
    if choir.controls[settings.PITCH_STYLE].target > 0.0:
        share = min(singer.hop_frames / (CONTOUR_SMOOTHING_S * choir.rate_hz), 1.0)
        singer.contour = lerp(singer.contour, contour_semitones, share)
        semitones += singer.contour
    elif sung_s < ORNAMENT_S and not singer.carries:
        # Measured from where the tone ends, so that it settles on the note.
        ornament = _tone_semitones(singer.tone, sung_s / ORNAMENT_S) - CONTOURS[singer.tone, POINTS - 1]
        semitones += setting(choir, settings.TONE_DEPTH, frame) * ornament
    return semitones


@kernel
def _tone_semitones(tone: int, share: float) -> float:
    point = clamp(share, 0.0, 1.0) * (POINTS - 1)
    before = min(int(point), POINTS - 2)
    return lerp(CONTOURS[tone, before], CONTOURS[tone, before + 1], point - before)


@kernel
def _vibrato(choir: Record, singer: Record, sung_s: float) -> float:
    frame = singer.centre_frame
    grown = ease((sung_s - 0.001 * setting(choir, settings.VIBRATO_DELAY_MS, frame)) / VIBRATO_FADE_S)
    played = max(setting(choir, settings.MODULATION, frame), setting(choir, settings.PRESSURE, frame))
    own_cents = grown * setting(choir, settings.VIBRATO_CENTS, frame)
    cents = lerp(own_cents, max(WHEEL_CENTS, 1.5 * own_cents), played)
    if cents == 0.0:
        return 0.0
    # No singer's vibrato is a clock, and in a chord no two may agree.
    speed_hz = setting(choir, settings.VIBRATO_HZ, frame) * (1.0 + 0.05 * wander(singer.seed, 500.0 + 0.7 * sung_s))
    singer.vibrato_turns += speed_hz * singer.hop_frames / choir.rate_hz
    singer.vibrato_turns -= math.floor(singer.vibrato_turns)
    return 0.005 * cents * math.sin(2.0 * math.pi * singer.vibrato_turns)


@kernel
def _drift(choir: Record, singer: Record, sung_s: float) -> float:
    cents = setting(choir, settings.DRIFT_CENTS, singer.centre_frame)
    return 0.01 * cents * (0.7 * wander(singer.seed, 1.3 * sung_s) + 0.5 * wander(singer.seed, 1e6 + 17.0 * sung_s))
