"""The `livesing` command. Each subcommand is the `command` of the module with its name."""

import importlib
import io
import pkgutil
import sys

import click

from livesing import __version__
from livesing.base.terminal import printable
from livesing.errors import LivesingError


class _Commands(click.Group):
    """Command modules import their heavy parts when they run, so that --help stays quick."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_"))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return importlib.import_module(f"{__name__}.{cmd_name}").command


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="livesing")
def _livesing() -> None:
    """A singing instrument: each key sings the next syllable of your lyric. Start with `livesing demo`."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # Pipes on Windows and bare locales default to encodings that can't hold Thai.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        _livesing(prog_name="livesing")
    except LivesingError as error:
        sys.exit(f"livesing: {printable(str(error))}")
