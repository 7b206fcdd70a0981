"""A built-in voice: syllables to units, from shared heads and rimes."""

import functools
import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

from livesing.engine.program import RATE_HZ
from livesing.lyrics.model import Syllable
from livesing.voices.builtin import gestures
from livesing.voices.builtin.allophones import as_sung
from livesing.voices.builtin.gestures import Gesture
from livesing.voices.builtin.phones import LANGUAGES, table_path
from livesing.voices.builtin.sound import synthesise
from livesing.voices.unit import Choice, Kind, Progress, Segment, Unit

# Enough for a long song, so that reading it again after an edit makes only what changed.
REMEMBERED_GESTURES = 600


@dataclass(frozen=True)
class BuiltinVoice:
    name: str
    about: str
    throat_scale: float  # on all formants; 1 is an average man
    unit_keys: tuple[int, ...]
    key_range: tuple[int, int]
    speaking_key: float

    @property
    def fingerprint(self) -> str:
        tables = b"".join(table_path(language).read_bytes() for language in LANGUAGES)
        return hashlib.sha256(repr(self).encode() + tables).hexdigest()

    def choose(self, syllables: Sequence[Syllable], keys: Sequence[int] | None, progress: Progress) -> list[Choice]:
        sung, choices = [as_sung(syllable) for syllable in syllables], []
        for index, syllable in enumerate(sung):
            choices.append(Choice(self._units(syllable, sung[(index + 1) % len(sung)])))
            progress(index + 1, len(sung))
        return choices

    @functools.cached_property
    def periods(self) -> tuple[int, ...]:
        return tuple(round(RATE_HZ / 440 / 2 ** ((key - 69) / 12)) for key in self.unit_keys)

    def segments(self, make: Callable[..., Gesture], *phones: Any) -> tuple[int, list[tuple[Segment, ...]]]:
        """A gesture's vowel phase, and its segments at each pitch."""
        return _segments(self, make, phones)

    def _units(self, syllable: Syllable, after: Syllable) -> tuple[Unit, ...]:
        language, vowel = syllable.lang, syllable.vowel
        beat, heads = self.segments(gestures.head, language, syllable.onset, vowel[0])
        hold, rimes = self.segments(gestures.rime, language, vowel, syllable.coda)
        bridges = None
        if not syllable.coda and len(vowel) == 1:
            coming = (after.onset[:1], "") if after.onset else ((), after.vowel[0])
            bridges = self.segments(gestures.bridge, language, vowel[0], after.lang, *coming)[1]
        units = []
        for pitch, (head, rime) in enumerate(zip(heads, rimes, strict=True)):
            lean, tail = _parted(rime[hold + 1 :])
            # A voiced coda needs no fade when more voice follows at once.
            link = tail[:-1] if tail[-1].kind == "fade" else tail
            if bridges:
                lean, link = _parted(bridges[pitch])
                lean = lean if after.line == syllable.line else None
                # Inside a word, a lifted key starts the mouth towards the next consonant.
                tail = link if lean and not after.starts_word else tail
            body = head[beat:] + rime[: hold + 1]
            units.append(Unit(RATE_HZ / self.periods[pitch], head[:beat], body, tail, link, lean))
        return tuple(units)


def _parted(ending: tuple[Segment, ...]) -> tuple[Segment | None, tuple[Segment, ...]]:
    """Its lean, if it has one, and the rest."""
    return (ending[0], ending[1:]) if ending[0].kind == "lean" else (None, ending)


@functools.lru_cache(REMEMBERED_GESTURES)
def _segments(
    voice: BuiltinVoice, make: Callable[..., Gesture], phones: tuple[Any, ...]
) -> tuple[int, list[tuple[Segment, ...]]]:
    return cut(make(*phones), voice)


def cut(gesture: Gesture, voice: BuiltinVoice) -> tuple[int, list[tuple[Segment, ...]]]:
    return gesture.vowel_phase, [
        tuple(
            Segment(
                clip,
                phase.start_s * RATE_HZ,
                phase.end_s * RATE_HZ,
                cast(Kind, phase.kind),
                phase.voiced,
                natural_s=phase.natural_s,
                tight_s=phase.tight_s,
            )
            for phase in gesture.phases
        )
        for clip in synthesise(gesture, voice.throat_scale, voice.periods)
    ]
