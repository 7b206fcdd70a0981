from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from livesing.engine.host.routing import DEFAULT_CONTROLLERS
from livesing.errors import LivesingError
from livesing.stage.controls.config import ACTIONS, ControlSource, load_controls, save_binding

SAMPLE = Path(__file__).parent / "samples" / "controls-1.yaml"


def written(controls):
    return {target: list(map(str, sources)) for target, sources in controls.bindings.items()}


def test_the_defaults_bind_every_action_and_agree_with_rendering(tmp_path):
    bindings = written(load_controls(tmp_path / "none.yaml"))
    assert all(bindings[action] for action in ACTIONS)
    for number, target in DEFAULT_CONTROLLERS.items():
        assert bindings[target if isinstance(target, str) else target.name.lower()] == [f"cc {number}"]


def test_version_1_goes_on_top_of_the_defaults():
    controls = load_controls(SAMPLE)
    assert (controls.channels, controls.lowest_key, controls.highest_key) == ((1, 2), 48, 96)
    assert (controls.banks, controls.follow) == (False, "melody")
    bindings = written(controls)
    assert bindings["back"] == ["cc 67", "key b"] and bindings["section_2"] == ["note 37 channel 10", "cc 7"]
    assert bindings["modulation"] == bindings["volume"] == [] and bindings["forward"] == ["cc 103", "key right"]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("version: 2", "line 1: .*Upgrade"),
        ("chanels: 1", "Did you mean `channels`"),
        ("lowest_key: H2", "not a key"),
        ("lowest_key: C5\nhighest_key: C4", "above"),
        ("bindings:\n  bak: cc 3", "line 2: .*Did you mean back"),
        ("bindings:\n  back: pedal", "not a source"),
        ("bindings:\n  back: cc 123", "0 to 119"),
        ("bindings:\n  back: note 3 channel 17", "1 to 16"),
        ("bindings:\n  back: key 5", "can't be bound"),
        ("bindings:\n  volume: note 36", "needs a knob"),
        ("bindings:\n  back: cc 3\n  panic: CC3", "line 3: cc 3 is already bound to back"),
    ],
)
def test_a_mistake_is_named(tmp_path, text, said):
    (tmp_path / "controls.yaml").write_text(text)
    with pytest.raises(LivesingError, match=f"controls.yaml.*{said}"):
        load_controls(tmp_path / "controls.yaml")


def test_learning_keeps_comments_and_takes_the_source_from_its_old_target(tmp_path):
    path = tmp_path / "controls.yaml"
    path.write_bytes(SAMPLE.read_bytes())
    save_binding(path, "hum", (ControlSource("note", 37, 10), ControlSource("key", key=",")))
    save_binding(path, "back", (ControlSource("cc", 66, 1),))
    bindings = written(load_controls(path))
    assert (bindings["hum"], bindings["back"]) == (["note 37 channel 10", "key ,"], ["cc 66 channel 1"])
    assert bindings["section_2"] == ["cc 7"]
    assert all(comment in path.read_text() for comment in ("# My split", "# the soft pedal", "# the wheel"))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "{}",
        "---",
        "bindings:",
        "{channels: 3, bindings: {panic: cc 9}}",
        "bindings: {}\nfollow: off",
        "Bindings: {Back: cc 9, hum: [cc 3 ch 2]}",
        "bindings:\n\xa0\xa0Next Line:\n\xa0\xa0- cc 3 channel 2\n\xa0\xa0back:\nbanks: no",
    ],
)
def test_learning_works_in_any_layout(tmp_path, text):
    path = tmp_path / "controls.yaml"
    path.write_text(f"# mine\n{text}", "utf-8")
    expected = load_controls(path).binding({"back": (ControlSource("cc", 3, 2),)})
    save_binding(path, "back", (ControlSource("cc", 3, 2),))
    assert load_controls(path) == expected and path.read_text("utf-8").startswith("# mine\n")


def test_learning_works_where_an_edit_in_place_would_change_more(tmp_path):
    path = tmp_path / "controls.yaml"
    path.write_text("follow: off\nchannels: 2, 3\nbindings:\n  back: &none []\n  hum: *none")
    expected = load_controls(path).binding({"back": (ControlSource("key", key=","),)})
    save_binding(path, "back", (ControlSource("key", key=","),))
    assert load_controls(path) == expected


WORDS = [
    "bindings:",
    "\n",
    "\n  ",
    "back:",
    "channels:",
    " ",
    "cc",
    "note",
    "key",
    "channel",
    "7",
    "²",
    "C#4",
    "[",
    "]",
    ",",
]


@given(st.lists(st.sampled_from(WORDS), max_size=14).map(" ".join))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.getbasetemp() / "controls.yaml"
    path.write_text(f"bindings:\n  back: {text}", "utf-8")
    try:
        assert load_controls(path).bindings["panic"]
    except LivesingError as error:
        assert "controls.yaml" in str(error)
