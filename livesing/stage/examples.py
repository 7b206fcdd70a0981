"""The setlist that `play` opens when it is given none."""

import shutil
from pathlib import Path

from livesing.base.files import shipped, user_dir
from livesing.errors import LivesingError

_NAME = "examples.yaml"


def examples_path(*, editable: bool) -> Path:
    """The editor saves into a copy, which is made once and used from then on."""
    own = user_dir() / "examples"
    if editable and not (own / _NAME).exists():
        try:
            for source in sorted(shipped("setlists").rglob("*.*"), key=lambda path: path.name == _NAME):
                target = own / source.relative_to(shipped("setlists"))
                target.parent.mkdir(parents=True, exist_ok=True)
                if not target.exists():
                    shutil.copyfile(source, target)
        except OSError as error:
            raise LivesingError(f"{own}: can't copy the examples there ({error.strerror}). Name a setlist.") from error
    return own / _NAME if (own / _NAME).exists() else shipped("setlists") / _NAME
