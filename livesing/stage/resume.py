"""Where a show had got to, kept on disk for `play --resume`."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

import msgspec

from livesing.base.files import replacing, user_dir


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
    version: Literal[1] = 1


def resume_path() -> Path:
    return user_dir() / "resume.json"


def save_resume_point(resume_point: ResumePoint) -> None:
    path = resume_path()
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as temporary:
        temporary.chmod(0o600)  # it holds the token
        temporary.write_text(json.dumps(asdict(resume_point)))


def load_resume_point() -> ResumePoint | None:
    """None if there is none that can be used. The show must start all the same."""
    try:
        # msgspec's own parser refuses the lone surrogates that stand for odd bytes in a path.
        stored = json.loads(resume_path().read_bytes())
        resume_point = msgspec.convert(stored, ResumePoint)
    except (OSError, ValueError, RecursionError, msgspec.ValidationError):
        return None
    # For a dataclass, msgspec passes over unknown keys and fills in a missing version.
    return resume_point if "version" in stored and stored.keys() <= vars(resume_point).keys() else None
