"""Where livesing keeps things, and how it writes them."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from livesing.errors import LivesingError

_PACKAGE = Path(__file__).resolve().parent.parent


def shipped(name: str) -> Path:
    """A file or folder under configs/, setlists/ or voicebanks/, in a wheel or a checkout."""
    in_wheel = _PACKAGE / "shipped"
    return (in_wheel if in_wheel.is_dir() else _PACKAGE.parent) / name


def cache_dir() -> Path:
    """Things that can be made again. LIVESING_CACHE moves it."""
    import platformdirs  # here, so that --help needn't wait for it

    return Path(os.environ.get("LIVESING_CACHE") or platformdirs.user_cache_dir("livesing"))


def user_dir() -> Path:
    """The user's settings, dictionary and voices. LIVESING_HOME moves it."""
    import platformdirs

    return Path(os.environ.get("LIVESING_HOME") or platformdirs.user_config_dir("livesing"))


def check_not_among(output: Path, sources: Iterable[Path]) -> None:
    if output.exists() and any(source.exists() and output.samefile(source) for source in sources):
        raise LivesingError(f"{output}: that would overwrite the file being read. Give -o another name.")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary name beside `path`, renamed over it only if the block succeeds."""
    temporary = path.parent / f".livesing-{os.urandom(6).hex()}{path.suffix}"
    try:
        temporary.touch(exist_ok=False)
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise LivesingError(
            f"{path}: can't write it ({error.strerror or error}). Choose a writable folder that exists and has room."
        ) from error
    finally:
        with suppress(OSError):
            temporary.unlink()
