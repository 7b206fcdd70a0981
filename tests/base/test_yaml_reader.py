from contextlib import suppress
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from livesing.base.yaml_reader import parse_yaml
from livesing.errors import LivesingError


def parsed(text, **options):
    return parse_yaml(text, source="gig/a.yaml", **options)


def value(text):
    return parsed(f"\nkey: {text}").mapping()["key"]


@pytest.mark.parametrize("text", ["No", "1999", "3:10", "007", "1.50", "2024-01-02", "null", "=", "0x1F", "ดาว 🌟"])
def test_scalars_stay_as_written(text):
    assert value(text).text() == text


def test_typed_accessors():
    assert [value(text).integer(-9, 10) for text in ("+2", "−2", "'3'", "010", "2.0")] == [2, -2, 3, 10, 2]
    assert [value(text).number() for text in ("0,5", ".5", "5e-1")] == [0.5] * 3
    assert [value(text).boolean() for text in ("Yes", "off")] == [True, False]
    assert value("LOOP").choice(("stop", "loop")) == "loop"
    assert value("songs\\a.txt").path() == Path("gig/songs/a.txt")


@pytest.mark.parametrize("text", ["2.5", "99", "nan", "1e999", "two", "1,000", "[1]", ""])
def test_a_wrong_number_names_its_line_and_key(text):
    with pytest.raises(LivesingError, match=r"a\.yaml, line 2: `key` should be"):
        value(text).integer(0, 10)


def test_fields_ignore_case_and_leave_out_empty_values():
    fields = parsed("Title: null\nmelody: ~\nvoice:\nkey-range: x").fields(
        ("title", "melody", "voice", "key_range"), prose=("title",)
    )
    assert {name: node.text() for name, node in fields.items()} == {"title": "null", "key_range": "x"}


def test_anchors_and_merges_work():
    second = parsed("- &base {a: 1, b: 2}\n- <<: *base\n  b: 3").items()[1]
    assert {key: node.text() for key, node in second.mapping().items()} == {"a": "1", "b": "3"}


def test_unread_values_do_not_count_towards_the_limit():
    text = "curve: [" + "1," * 100_001 + "]\nname: a"
    assert parsed(text, unread=("curve",)).mapping()["name"].text() == "a"


BOMB = "a0: &a0 [x, x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("title: a\ntitle: b", "line 2: `title` is given twice"),
        ("title: a\nTitle: b", "line 2: `title` is given twice"),
        ("\ntitel:\n  - a", "line 2: unknown key `titel`. Did you mean `title`"),
        ("{}", "has no `title`"),
        ("title:\n\t- a", "line 2: .*not tabs"),
        ("\ntitle: Live: Friday", "line 2: .*quote"),
        ("title: 'open\n\n\n", "line 1: not valid YAML"),
        ("title: !!python/object/apply:os.getcwd []", "tags"),
        ("title: &a [*a]", "refers to nothing"),
        ("title: a\n---\ntitle: b", "line 3: a second document"),
        ("title: \x7f", "control character"),
        (BOMB, "more than 100,000 values"),
        ("[" * 50_000, "nested more than 20"),
    ],
    ids=lambda case: case[:20],
)
def test_faults_are_named(text, message):
    with pytest.raises(LivesingError, match=message):
        parsed(text).fields(("title",), required=("title",))


@given(st.text(st.characters(categories=("L", "N", "P", "S"), include_characters=" \n"), max_size=30))
def test_any_text_that_yaml_writes_comes_back(text):
    assert parsed(yaml.safe_dump({"key": text}, allow_unicode=True)).mapping()["key"].text() == text


@given(st.text("ab:-[]{}&*!|>'\"#?<, \n\t", max_size=30))
def test_any_text_gives_a_node_or_a_message(text):
    with suppress(LivesingError):
        assert parsed(text).line >= 1
