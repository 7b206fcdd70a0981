from livesing.stage.terminal.keypresses import shortcut, split_keys


def test_escape_codes_become_names_and_unknown_ones_nothing():
    assert split_keys("a\x1b[D\x1bOA\x1b[6~\x1b[1;5C\x01ก \r\x1b") == [
        "a",
        "left",
        "up",
        "page_down",
        "ก",
        "space",
        "enter",
        "escape",
    ]


def test_shortcuts_work_under_other_layouts():
    assert [shortcut(key) for key in "Nืтยз"] == list("nnnpp")
