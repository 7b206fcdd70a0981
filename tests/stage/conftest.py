from tests.studio import open_show, setlist, studio

__all__ = ["open_show", "setlist", "studio"]
