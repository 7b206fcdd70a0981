from pathlib import Path

import pytest

from livesing.stage.resume import ResumePoint, load_resume_point, resume_path, save_resume_point

SAMPLE = (Path(__file__).parent / "samples" / "resume-1.json").read_text("utf-8")


def test_version_1_is_read_and_written():
    resume_path().write_text(SAMPLE, "utf-8")
    resume_point = load_resume_point()
    assert (resume_point.song, resume_point.syllable, resume_point.replacements) == (2, 17, {"ดาว": [["ฟ้า", "น้ำ"]]})
    save_resume_point(resume_point)
    assert load_resume_point() == resume_point


@pytest.mark.parametrize(
    "text", ["", "[]", "7", SAMPLE[:90], SAMPLE.replace("17", '"17"'), SAMPLE.replace(": 1,", ": 2,")]
)
def test_a_damaged_one_is_not_used(text):
    resume_path().write_text(text, "utf-8")
    assert load_resume_point() is None


@pytest.mark.parametrize("text", ['{"setlist": "a.yaml"}', '{"version": 1, "setlist": "a.yaml", "other": 0}'])
def test_one_with_no_version_or_an_unknown_key_is_not_used(text):
    resume_path().write_text(text, "utf-8")
    assert load_resume_point() is None


def test_a_path_that_is_not_valid_text_is_kept():
    point = ResumePoint("/gigs/\udca1.yaml", voices={"\udca1": "low"}, arguments=["\udca1.yaml"])
    save_resume_point(point)
    assert load_resume_point() == point
