"""Named sets of expression settings."""

from pathlib import Path

from livesing.base.files import shipped, user_dir
from livesing.base.yaml_reader import Node, read_yaml
from livesing.engine.settings import parse_setting
from livesing.errors import LivesingError
from livesing.songs.setlist import Entry

VERSION = 1


def own_presets_path() -> Path:
    return user_dir() / "presets.yaml"


def presets() -> dict[str, dict[str, float]]:
    """Ours, and the user's on top."""
    own = own_presets_path()
    found = {}
    for path in (shipped("configs/presets.yaml"), *([own] if own.exists() else [])):
        root = read_yaml(path)
        if version := root.mapping().get("version"):
            version.check_version(VERSION)
        listed = root.fields(("version", "presets")).get("presets")
        for name, node in (listed.mapping() if listed else {}).items():
            found[name.strip().casefold()] = _settings(node)
    return found


def entry_settings(entry: Entry) -> dict[str, float]:
    """A song's preset with its own expression on top."""
    settings: dict[str, float] = {}
    if entry.preset:
        known = presets()
        if entry.preset.casefold() not in known:
            raise LivesingError(
                f"{entry.where}: there is no preset called {entry.preset[:40]!r}. Choose from {', '.join(known)}."
            )
        settings = known[entry.preset.casefold()]
    try:
        return settings | dict(_parsed(name, value) for name, value in entry.expression.items())
    except ValueError as error:
        raise LivesingError(f"{entry.where}: under `expression`, {error}.") from None


def _settings(preset: Node) -> dict[str, float]:
    settings = []
    for name, node in preset.mapping().items():
        try:
            settings.append(_parsed(name, node.text()))
        except ValueError as error:
            raise node.error(f"{error}.") from None
    return dict(settings)


def _parsed(name: str, value: str) -> tuple[str, float]:
    name = name.strip().lower().replace("-", "_").replace(" ", "_")
    return name, parse_setting(name, value.strip().lower().replace(",", "."))
