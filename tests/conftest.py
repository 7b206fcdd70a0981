import os
from pathlib import Path

import pytest
from hypothesis import settings

from harness import leave_machine_alone

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")

ROOT = Path(__file__).resolve().parent.parent


def pytest_configure():
    # Kept between runs so that the engine compiles once, and apart from the user's own cache.
    os.environ.setdefault("LIVESING_CACHE", str(ROOT / ".pytest_cache" / "livesing"))
    leave_machine_alone()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """A file's tests share a process. So do all live ones, as JACK servers share a registry and get killed."""
    if config.pluginmanager.hasplugin("xdist"):
        live = {item.path for item in items if {"studio", "jack"} & set(item.fixturenames)}
        for item in items:
            item.add_marker(pytest.mark.xdist_group("live" if item.path in live else item.path.stem))


@pytest.fixture(autouse=True)
def user_home(tmp_path_factory, monkeypatch):
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("LIVESING_HOME", str(home))
    return home


@pytest.fixture(scope="session")
def outside_data():
    """Other people's songs and recordings, which can't be kept in this repository."""
    folder = Path(os.environ.get("LIVESING_TEST_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no outside test data; set LIVESING_TEST_DATA to its folder")
    return folder
