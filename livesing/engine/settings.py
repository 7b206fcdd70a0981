"""Everything a player can turn. The kernels index settings by the constants here."""

import reprlib
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Setting:
    index: int
    name: str
    low: float
    high: float
    default: float
    plain: float | None  # its value with all ornament off, if it is one
    about: str
    choices: tuple[str, ...] = ()  # names of the whole values, for a switch


SETTINGS: dict[str, Setting] = {}


def _setting(name: str, low: float, high: float, default: float, about: str, plain: float | None = None) -> int:
    SETTINGS[name] = Setting(len(SETTINGS), name, low, high, default, plain, about)
    return len(SETTINGS) - 1


def _switch(name: str, choices: tuple[str, ...], about: str) -> int:
    SETTINGS[name] = Setting(len(SETTINGS), name, 0, len(choices) - 1, 0, None, about, choices)
    return len(SETTINGS) - 1


VOLUME = _setting("volume", 0, 1, 100 / 127, "Level; squared, as MIDI has it")
EXPRESSION = _setting("expression", 0, 1, 1, "Swell, on top of volume")
VELOCITY_DB = _setting("velocity_db", 0, 48, 24, "From the softest key to the hardest")
CEILING_DB = _setting("ceiling_db", -24, 0, -1, "The soft limiter lets nothing past this")
CLARITY = _setting("clarity", 0, 1, 0.5, "0 puts the vowel on the key; 1 sings whole consonants first")
LOOKAHEAD_MS = _setting("lookahead_ms", 0, 500, 0, "Above 0, every vowel lands exactly this long after its key")
CHORD_MS = _setting("chord_ms", 0, 100, 30, "Keys this close together share a syllable")
SPREAD = _setting("spread", 0, 1, 0.7, "Stereo width and looseness of a chord", plain=0)
BEND = _setting("bend", -1, 1, 0, "The pitch wheel")
BEND_SEMITONES = _setting("bend_semitones", 0, 24, 2, "Range of the pitch wheel")
PORTAMENTO_MS = _setting("portamento_ms", 0, 500, 70, "Glide between joined notes", plain=0)
OVERSHOOT_CENTS = _setting("overshoot_cents", 0, 150, 25, "How far a note passes its pitch at first", plain=0)
VIBRATO_CENTS = _setting("vibrato_cents", 0, 200, 80, "Peak to peak, on long notes", plain=0)
VIBRATO_HZ = _setting("vibrato_hz", 3, 9, 5.6, "Speed of the vibrato")
VIBRATO_DELAY_MS = _setting("vibrato_delay_ms", 0, 2000, 350, "Vibrato starts to fade in after this")
MODULATION = _setting("modulation", 0, 1, 0, "Vibrato at once: the mod wheel")
PRESSURE = _setting("pressure", 0, 1, 0, "Vibrato at once: aftertouch")
DRIFT_CENTS = _setting("drift_cents", 0, 40, 7, "Slow wander of pitch", plain=0)
TONE_DEPTH = _setting("tone_depth", 0, 1, 0.15, "Thai tones as ornaments; 1 is as wide as speech", plain=0)
BREATH = _setting("breath", 0, 1, 0, "Breathiness", plain=0)
FORMANT_SEMITONES = _setting("formant_semitones", -6, 6, 0, "A smaller or larger throat", plain=0)
BRIGHTNESS_DB = _setting("brightness_db", -12, 12, 0, "The singer's formant, near 3 kHz", plain=0)
MODE = _switch("mode", ("choir", "mono"), "Mono sings only the top key of a chord")
PITCH_STYLE = _switch("pitch_style", ("model", "recorded"), "Tones from the model, or the recording's own contour")
METHOD = _switch("method", ("psola", "lacing"), "How periods are made longer or shorter")

PLAIN = {name: setting.plain for name, setting in SETTINGS.items() if setting.plain is not None}


def parse_setting(name: str, value: Any) -> float:
    """The number that the engine takes for a setting as a user wrote it. Raises ValueError with the fix."""
    setting = SETTINGS.get(name)
    if setting is None:
        raise ValueError(f"there is no setting called {name!r}; choose from {', '.join(SETTINGS)}")
    if isinstance(value, str) and value in setting.choices:
        return float(setting.choices.index(value))
    try:
        number = float(value)
    except (ValueError, TypeError, OverflowError):
        number = float("nan")
    if not setting.low <= number <= setting.high or (setting.choices and not number.is_integer()):
        allowed = " or ".join(setting.choices) or f"a number from {setting.low:g} to {setting.high:g}"
        raise ValueError(f"{name} must be {allowed}, not {reprlib.repr(value)}")
    return number
