"""The public Python API. Import it from `livesing`."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from livesing.engine.settings import parse_setting
from livesing.errors import LivesingError
from livesing.lyrics.model import Syllable
from livesing.songs.load import load_text
from livesing.songs.model import Melody, Note, Song
from livesing.songs.options import SongOptions
from livesing.songs.score import check_length

__all__ = ["LivesingError", "Note", "Syllable", "sing", "syllables"]


def syllables(text: str, *, language: str | None = None) -> tuple[Syllable, ...]:
    """What each key would sing."""
    return load_text(text, options=SongOptions(language=language)).lyrics.syllables


def sing(
    text: str,
    notes: Iterable[Note],
    *,
    voice: str | None = None,
    language: str | None = None,
    settings: Mapping[str, float | str] | None = None,
    rate_hz: int = 48_000,
) -> NDArray[np.float32]:
    """Sing `text` on `notes` as `livesing render` does. Returns a row for the left and one for the right."""
    from livesing.render.batch import arrange
    from livesing.render.render import Rendering, render_array

    melody = Melody(tuple(sorted(notes, key=lambda note: note.start_s)))
    for note in melody.notes:
        timed = 0 <= note.start_s < math.inf and 0 <= note.duration_s < math.inf
        if not (timed and note.key in range(128) and note.velocity in range(128)):
            raise LivesingError(f"{note}: times must be 0 or more, and key and velocity whole numbers from 0 to 127.")
        check_length(len(melody.notes), note.start_s + note.duration_s, "notes")
    song = Song("lyrics", load_text(text, options=SongOptions(language=language)).lyrics, melody)
    try:
        how = Rendering({name: parse_setting(name, value) for name, value in (settings or {}).items()}, rate_hz=rate_hz)
        packed, fitted, _ = arrange(song, voice, how)
        return render_array(packed, fitted, how)
    except ValueError as error:
        raise LivesingError(f"{error}.") from error
