"""Finding the three files of a Thai NCN song from any one of them."""

import os
from pathlib import Path
from typing import NamedTuple

# Libraries keep each kind in a folder of its own, sometimes split further by the song code's first letter.
_FOLDERS = {".mid": "Song", ".lyr": "Lyrics", ".cur": "Cursor"}


class NcnFiles(NamedTuple):
    midi: Path
    lyrics: Path
    cursor: Path


def ncn_files(path: Path) -> NcnFiles | None:
    if path.suffix.lower() not in _FOLDERS:
        return None
    midi, lyrics, cursor = (ncn_file(path, suffix) for suffix in _FOLDERS)
    return NcnFiles(midi, lyrics, cursor) if midi and lyrics and cursor else None


def ncn_file(path: Path, suffix: str) -> Path | None:
    if path.suffix.lower() == suffix:
        return path
    folder = path.absolute().parent
    folders = [path.parent]
    own = _FOLDERS[path.suffix.lower()].lower()
    for name in _cases(_FOLDERS[suffix]):
        if folder.name.lower() == own:
            folders.append(folder.parent / name)
        if folder.parent.name.lower() == own:
            folders.append(folder.parent.parent / name / folder.name)
    places = (place / (stem + end) for place in folders for stem in _cases(path.stem) for end in _cases(suffix))
    return next((place for place in places if os.path.isfile(place)), None)  # noqa: PTH113 (never raises)


def _cases(name: str) -> list[str]:
    return list(dict.fromkeys((name, name.lower(), name.upper())))
