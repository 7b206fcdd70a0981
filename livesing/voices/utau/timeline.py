"""From the overlapping entries of one recording to a single row of phones.

Each entry fixes one boundary, its preutterance. Its offset and cutoff only lie somewhere inside the sounds on
either side, so entries that share a sound are merged until both of its ends are known.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from livesing.lyrics.model import Syllable
from livesing.voices.speech.analysis import HOP_S, Analysis, turning_frame
from livesing.voices.speech.phonetics import UNRELEASED, Phone, Role, is_voiced, manner
from livesing.voices.utau.aliases import Alias, Symbol, is_nucleus
from livesing.voices.utau.oto import OtoEntry

_SAME_BOUNDARY_S = 0.08
_SHORTEST_S = 0.008
_CONSONANT_S = 0.15
_GLIDE_S = 0.15


@dataclass
class _TimedSymbol:
    symbol: Symbol
    start_s: float
    end_s: float
    start_known: bool
    end_known: bool
    leads: bool  # to a vowel
    from_silence: bool = False
    to_silence: bool = False

    @property
    def anchor_s(self) -> float:
        return self.start_s if self.start_known else self.end_s - _SHORTEST_S


def timeline(
    entries: Sequence[tuple[OtoEntry, Alias]], analysis: Analysis, duration_s: float, language: str
) -> tuple[list[Phone], list[Syllable], list[float]]:
    """The phones, their syllables, and the edges that meet silence."""
    pieces = [piece for entry, alias in entries for piece in _pieces(entry, alias, analysis, duration_s)]
    merged = _separated(_merged(sorted(pieces, key=lambda piece: piece.anchor_s)))
    phones: list[Phone] = []
    number, has_vowel = 0, False
    for before, piece in zip([None, *merged], merged, strict=False):
        nucleus = is_nucleus(piece.symbol)
        if before and (before.end_s != piece.start_s or (has_vowel and (nucleus or piece.leads))):
            number, has_vowel = number + 1, False
        role: Role = "vowel" if nucleus else "onset" if piece.leads else "coda"
        has_vowel |= nucleus
        end_s = piece.end_s
        if len(piece.symbol) > 1 and piece.end_known:
            end_s -= min(_GLIDE_S, (0.45 if piece.start_known else 0.7) * (end_s - piece.start_s))
        phones.append(Phone(piece.symbol[0], role, number, piece.start_s, end_s))
        if end_s < piece.end_s:
            role = "glide" if manner(piece.symbol[1]) == "vowel" else "coda"
            phones.append(Phone(piece.symbol[1], role, number, end_s, piece.end_s))
    pauses_s = [piece.start_s for piece in merged if piece.from_silence]
    pauses_s += [piece.end_s for piece in merged if piece.to_silence]
    return phones, [_syllable(phones, index, language) for index in range(number + 1)], pauses_s


def _syllable(phones: Sequence[Phone], index: int, language: str) -> Syllable:
    def names(*roles: Role) -> tuple[str, ...]:
        return tuple(
            each.name.replace(UNRELEASED, "") for each in phones if each.syllable == index and each.role in roles
        )

    parts = names("onset"), names("vowel", "glide"), names("coda")
    return Syllable("".join(name for part in parts for name in part), language, *parts)


def _pieces(entry: OtoEntry, alias: Alias, analysis: Analysis, duration_s: float) -> list[_TimedSymbol]:
    symbols, start_s, end_s = alias.symbols, max(entry.offset_s, 0.0), entry.end_s(duration_s)
    beat_s = max(entry.offset_s + entry.preutterance_s, start_s)
    if alias.to_silence and len(symbols) == 1:
        end_s = min(beat_s, duration_s) if beat_s > start_s + _SHORTEST_S else end_s
        return [_TimedSymbol(symbols[0], start_s, end_s, False, True, False, to_silence=True)] * (end_s > start_s)
    if end_s < beat_s + _SHORTEST_S:
        end_s = min(beat_s + _CONSONANT_S, duration_s)
    if end_s < beat_s + _SHORTEST_S:
        return []
    vowels = [index for index, symbol in enumerate(symbols) if is_nucleus(symbol)]
    beat = vowels[-1] if vowels and (vowels[-1] > 0 or len(symbols) == 1) else min(1, len(symbols) - 1)
    follows_vowel = beat > 0 and is_nucleus(symbols[0])
    if beat_s < start_s + _SHORTEST_S and beat in vowels:
        start_s, beat_s = _untimed(analysis, start_s, end_s, symbols[beat - 1][0] if beat else None)

    edges_s = [start_s]
    if follows_vowel and beat > 1:
        earliest_s = max(start_s + min(max(entry.overlap_s, 0.0), (beat_s - start_s) / 2), beat_s - 2 * _CONSONANT_S)
        latest_s = beat_s
        if manner(symbols[1][0]) in ("stop", "affricate"):
            # It starts on the way to its quietest moment, though its burst is the sharper change.
            levels_db = analysis.level_db[analysis.frame(earliest_s) : analysis.frame(beat_s) + 1]
            latest_s = min(earliest_s + HOP_S * (int(levels_db.argmin()) + 2), beat_s)
        edges_s.append(_turn_s(analysis, earliest_s, latest_s))
    edges_s += np.linspace(edges_s[-1], beat_s, beat + 2 - len(edges_s))[1:].tolist()
    edges_s[beat] = beat_s
    codas = len(symbols) - beat - (beat in vowels)
    if beat not in vowels:
        end_s = min(end_s, beat_s + _CONSONANT_S * codas)
    elif codas:
        edges_s.append(_turn_s(analysis, (beat_s + end_s) / 2, end_s))
    edges_s += np.linspace(edges_s[-1], end_s, len(symbols) + 2 - len(edges_s))[1:].tolist()
    # A vowel given alone starts anywhere in itself, unless it starts from silence.
    first_known = beat == 0 and (alias.from_silence or not _is_sounding(analysis, start_s - 0.05))
    pieces = [
        _TimedSymbol(
            symbol, *edges, index > 0 or first_known, index < len(symbols) - 1, index < beat and beat in vowels
        )
        for index, (symbol, edges) in enumerate(zip(symbols, pairwise(edges_s), strict=True))
    ]
    pieces[0].from_silence = alias.from_silence or first_known
    pieces[0].leads |= alias.from_silence
    pieces[-1].to_silence = alias.to_silence
    return pieces


def _is_sounding(analysis: Analysis, time_s: float) -> bool:
    return time_s > 0 and analysis.level_db[analysis.frame(time_s)] > analysis.loud_db - 25


def _untimed(analysis: Analysis, start_s: float, end_s: float, consonant: str | None) -> tuple[float, float]:
    """Where the sound starts and where its vowel does, for an entry whose numbers were left empty."""
    frames = slice(analysis.frame(start_s), analysis.frame(end_s) + 1)
    levels_db, voiced = analysis.level_db[frames], analysis.pitch_hz[frames] > 0
    heard_s = start_s + HOP_S * int((levels_db > levels_db.max() - 35).argmax())
    voice_s = start_s + HOP_S * int((voiced & (levels_db > levels_db.max() - 15)).argmax())
    if consonant and is_voiced(consonant):
        voice_s = _turn_s(analysis, heard_s + 0.02, min(heard_s + 2 * _CONSONANT_S, end_s))
    return max(min(heard_s, voice_s - 0.02), start_s), min(voice_s, end_s - _SHORTEST_S)


def _turn_s(analysis: Analysis, start_s: float, end_s: float) -> float:
    """The time that best divides a stretch into two steady sounds."""
    first = analysis.frame(start_s)
    spectra = np.log(analysis.bands[first : analysis.frame(end_s - HOP_S)] + 10 ** (analysis.loud_db / 10 - 6))
    if len(spectra) < 5:
        return (start_s + end_s) / 2
    return (first + min(turning_frame(spectra), len(spectra) - 2)) * HOP_S


def _is_same(old: _TimedSymbol, new: _TimedSymbol, is_last: bool) -> bool:
    nucleus = is_nucleus(old.symbol)
    if old.symbol != new.symbol and (nucleus or old.symbol[0][0] != new.symbol[0][0]):
        return False
    if old.start_known and new.start_known and abs(old.start_s - new.start_s) > _SAME_BOUNDARY_S:
        return False
    if old.end_known and new.end_known and abs(old.end_s - new.end_s) > _SAME_BOUNDARY_S:
        return False
    if old.end_known and new.start_known and new.start_s > old.end_s - _SHORTEST_S:
        return False
    return new.start_s < old.end_s + (0.5 if nucleus and is_last and not old.end_known else 0.03)


def _merged(pieces: Sequence[_TimedSymbol]) -> list[_TimedSymbol]:
    merged: list[_TimedSymbol] = []
    for piece in pieces:
        old = next((old for old in merged[:-4:-1] if _is_same(old, piece, old is merged[-1])), None)
        if old is None:
            # Two aliases for one stretch of sound: the first is the one that was sung.
            if (
                not merged
                or merged[-1].start_known != piece.start_known
                or piece.anchor_s > merged[-1].anchor_s + 0.002
            ):
                merged.append(piece)
            continue
        if piece.leads:
            old.symbol, old.leads = piece.symbol, True
        if not old.start_known:
            old.start_s = piece.start_s if piece.start_known else min(old.start_s, piece.start_s)
        if not old.end_known:
            old.end_s = piece.end_s if piece.end_known else max(old.end_s, piece.end_s)
        old.start_known |= piece.start_known
        old.end_known |= piece.end_known
        old.from_silence |= piece.from_silence
        old.to_silence |= piece.to_silence
    return merged


def _separated(pieces: Sequence[_TimedSymbol]) -> list[_TimedSymbol]:
    """Only sounds that meet at a known boundary are left touching."""
    kept: list[_TimedSymbol] = []
    for piece in pieces:
        if piece.end_s - piece.start_s < _SHORTEST_S:
            continue
        if kept:
            last, gap_s = kept[-1], piece.start_s - kept[-1].end_s
            meet = last.end_known and piece.start_known and gap_s < _SAME_BOUNDARY_S and not last.to_silence
            if meet or gap_s < _SHORTEST_S:
                edge_s = (
                    piece.start_s if piece.start_known else last.end_s if last.end_known else last.end_s + gap_s / 2
                )
                edge_s = max(edge_s, last.start_s + 2 * _SHORTEST_S)
                if edge_s > piece.end_s - _SHORTEST_S:
                    continue
                last.end_s, piece.start_s = edge_s - (0.0 if meet else _SHORTEST_S / 2), edge_s
        kept.append(piece)
    return kept
