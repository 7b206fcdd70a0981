"""A setlist's entry to a song that is ready to play. Slow, so a show has it done in another process."""

import json
import zlib
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from livesing.engine.sequence import NO_CUES
from livesing.errors import LivesingError
from livesing.lyrics.data import unload_all_but
from livesing.lyrics.model import Lyrics
from livesing.lyrics.reader import read_lyrics
from livesing.songs.dictionary import load_dictionary
from livesing.songs.fitting.fit import fit
from livesing.songs.model import Song
from livesing.songs.presets import entry_settings
from livesing.songs.setlist import Entry, load_entry
from livesing.stage.prepare.cache import put_up, shelf_path, voice_for
from livesing.stage.prepare.messages import Order, Ready, Replacements, Sheet
from livesing.stage.prepare.replace import replaced
from livesing.stage.prepare.sequence import melody_cues, melody_keys
from livesing.voices.builtin.voice import forget_all_but
from livesing.voices.prepare import HUM, Prepared, prepare, resolve_holds
from livesing.voices.unit import Progress, Voice


@dataclass(frozen=True)
class Built:
    ready: Ready
    song: Song  # as written: keys take its syllables one by one, whatever the melody does
    voice: Voice
    prepared: Prepared
    misfits: tuple[str, ...]  # between the words and the melody


def build(order: Order, progress: Progress = lambda done, total: None) -> Built:
    """Also leaves the song on the shelf."""
    entry = order.entry or Entry("")
    settings = entry_settings(entry)
    try:
        voice = voice_for(order)
    except LivesingError as error:
        raise LivesingError(f"{entry.where}: {error}") from error
    path = shelf_path(order, voice)
    song = _reworded(load_entry(entry), entry, order.replacements) if order.entry else Song("", Lyrics((), ()))
    song, cues, misfits = _with_cues(song)
    keys = _sung_keys(song, cues, entry)
    prepared = prepare(song.lyrics, voice, keys=keys, progress=progress)
    lyrics = song.lyrics
    places = np.array([(each.line, *each.span) for each in lyrics.syllables], np.int32)
    page = {
        "lines": [_fields(line) for line in lyrics.lines],
        "syllables": [{**_fields(each), "ipa": each.ipa} for each in lyrics.syllables],
    }
    ready = Ready(
        program=prepared.path or prepared.program.memory.tobytes(),
        voice=voice.name,
        sheet=Sheet(lyrics.lines, tuple(each.text for each in lyrics.syllables), places),
        page=zlib.compress(json.dumps(page).encode(), 1),
        cues=cues,
        settings=settings,
        slot_names=tuple(dict.fromkeys(each.slot for each in lyrics.syllables if each.slot)),
        warnings=song.warnings,
    )
    if shelf_path(order, voice) == path:  # or a file was saved meanwhile
        put_up(path, ready)
    return Built(ready, song, voice, prepared, misfits)


def rehearse(order: Order, progress: Progress) -> None:
    """Load a song's dictionaries and let its voice remember its sounds, so that changing a word is quick.

    What only other songs needed is let go first.
    """
    if entry := order.entry:
        song = _reworded(load_entry(entry), entry, order.replacements)
        progress(0, 1)
        voice, syllables = voice_for(order), [*resolve_holds(song.lyrics.syllables), HUM]
        unload_all_but({each.lang for each in song.lyrics.syllables})
        forget_all_but(voice, syllables)
        voice.choose(syllables, None, progress)


def _with_cues(song: Song) -> tuple[Song, NDArray[np.void], tuple[str, ...]]:
    if song.melody is None:
        return song, NO_CUES, ()
    try:
        fitted = fit(song)
    except LivesingError as error:  # the words can still be played by hand
        return replace(song, warnings=(*song.warnings, str(error))), NO_CUES, ()
    return song, melody_cues(song.lyrics.syllables, fitted), fitted.report


def _sung_keys(song: Song, cues: NDArray[np.void], entry: Entry) -> list[int] | None:
    keys = melody_keys(cues, len(song.lyrics.syllables))
    return keys and [min(max(key + entry.transpose, 0), 127) for key in keys]


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(record)}


def _reworded(song: Song, entry: Entry, replacements: Replacements) -> Song:
    def read(text: str) -> Lyrics:
        dictionary = load_dictionary(entry.dictionary)
        return read_lyrics(
            text, language=entry.language, slots=entry.slots, dictionary=dictionary, source="the new words"
        )

    for find, instead in replacements:
        try:
            lyrics = replaced(song.lyrics, find, instead, read)
            problem = None if lyrics else f"{find!r} isn't in {song.title}, so nothing was replaced."
        except LivesingError as error:
            lyrics, problem = None, str(error)
        song = replace(song, lyrics=lyrics or song.lyrics, warnings=(*song.warnings, *filter(None, [problem])))
    return song
