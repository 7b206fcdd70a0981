from pathlib import Path

import pytest

from livesing.stage.resume import bookmark_path, load_bookmark, save_bookmark

SAMPLE = (Path(__file__).parent / "samples" / "resume-1.json").read_text("utf-8")


def test_version_1_is_read_and_written():
    bookmark_path().write_text(SAMPLE, "utf-8")
    bookmark = load_bookmark()
    assert (bookmark.song, bookmark.syllable, bookmark.replacements) == (2, 17, {"ดาว": [["ฟ้า", "น้ำ"]]})
    save_bookmark(bookmark)
    assert load_bookmark() == bookmark


@pytest.mark.parametrize(
    "text", ["", "[]", "7", SAMPLE[:90], SAMPLE.replace("17", '"17"'), SAMPLE.replace(": 1,", ": 2,")]
)
def test_a_damaged_one_is_no_bookmark(text):
    bookmark_path().write_text(text, "utf-8")
    assert load_bookmark() is None
