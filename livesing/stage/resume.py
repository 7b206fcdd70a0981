"""Where a show had got to, kept on disk for `play --resume`."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from livesing.base.files import replacing, user_dir

VERSION = 1


@dataclass(frozen=True)
class ResumePoint:
    setlist: str
    song: int = 0
    title: str = ""  # finds the song if the setlist has been rearranged
    syllable: int = 0
    slots: dict[str, str] = field(default_factory=dict)
    voices: dict[str, str] = field(default_factory=dict)  # by title
    replacements: dict[str, list[list[str]]] = field(default_factory=dict)
    settings: dict[str, float] = field(default_factory=dict)
    folder: str = ""  # that the command was given in
    arguments: list[str] = field(default_factory=list)
    web_token: str = ""


def resume_path() -> Path:
    return user_dir() / "resume.json"


def save_resume_point(resume_point: ResumePoint) -> None:
    path = resume_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        temporary.chmod(0o600)  # it holds the token
        temporary.write_text(json.dumps({"version": VERSION, **asdict(resume_point)}))


def load_resume_point() -> ResumePoint | None:
    """None if there is none that can be used. The show must start all the same."""
    try:
        stored = json.loads(resume_path().read_bytes())
        if stored.pop("version") != VERSION:
            return None
        resume_point = ResumePoint(**stored)
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return None
    return resume_point if _fits(asdict(resume_point), _SHAPE) else None


_SHAPE = {
    **dict.fromkeys(("setlist", "title", "folder", "web_token"), str),
    **dict.fromkeys(("song", "syllable"), int),
    **dict.fromkeys(("slots", "voices"), (dict, str)),
    "replacements": (dict, (list, (list, str))),
    "settings": (dict, float),
    "arguments": (list, str),
}


def _fits(value: Any, shape: Any) -> bool:
    if isinstance(shape, dict):
        return all(_fits(value[name], part) for name, part in shape.items())
    if isinstance(shape, tuple):
        parts = value.values() if isinstance(value, dict) else value
        return isinstance(value, shape[0]) and all(_fits(part, shape[1]) for part in parts)
    return isinstance(value, shape)
