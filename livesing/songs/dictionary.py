"""The personal dictionary: how to read words that livesing gets wrong."""

from pathlib import Path

from livesing.base.files import user_dir
from livesing.base.yaml_reader import read_yaml

VERSION = 1


def personal_dictionary_path() -> Path:
    return user_dir() / "dictionary.yaml"


def load_dictionary(extra: Path | None = None) -> dict[str, str]:
    """Word -> reading, from the personal dictionary if there is one, and then from `extra`."""
    personal = personal_dictionary_path()
    words = _read(personal) if personal.exists() else {}
    return words | _read(extra) if extra else words


def _read(path: Path) -> dict[str, str]:
    root = read_yaml(path)
    entries = root.mapping()
    # A bare list of `word: reading` lines is what people type first.
    if "words" in entries and (entries["words"].is_null or not isinstance(entries["words"].value, str)):
        fields = root.fields(("version", "words"))
        entries = fields["words"].mapping() if "words" in fields else {}
        version = fields.get("version")
    else:
        version = entries.pop("version") if "version" in entries and entries["version"].text().isdigit() else None
    if version:
        version.check_version(VERSION)
    for word, reading in entries.items():
        if not word.strip() or not reading.text().strip():
            raise reading.error("an entry needs a word and its reading, as in `เพลา: เพ-ลา`.")
    return {word.strip(): reading.text().strip() for word, reading in entries.items()}
