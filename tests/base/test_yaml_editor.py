import re
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from livesing.base.yaml_editor import arrange, put, put_under
from livesing.base.yaml_reader import parse_yaml
from livesing.songs.setlist import parse_setlist

TIDY = """\
# Friday at the pier
name: Friday  # shown on stage
songs:
  # the opener
  - title: One   # capo 2
    lyrics: one.txt
    # try it lower
    transpose: -2

  # everyone sings
  - title: Two
    text: |  # short version
      # not sung
      la la
    slots:
      # the bride
      name: Ploy  # check spelling

  - three.txt  # if there is time
# house rules
end: stop
"""
LAYOUTS = {
    "tidy": TIDY,
    "pasted": TIDY.replace("\n  ", "\n\xa0\xa0"),
    "no indent": "songs:\n- title: One  # a\n  text: la\n# b\n- {title: Two, text: la}  # c\n- three.txt",
    "flow": "songs: [one.txt,  # a\n  {title: Two, text: la, slots: {name: Ploy}}, three.txt]  # b\nname: X\n",
    "json": '{"name": "X", "songs": [{"title": "One", "text": "la"}, {"lyrics": "two.txt"}, "three.txt"]}\n',
    "wide": "---\nSongs:\n   -  Title: One # a\n      text: >\n         la\n\n   -\n      text: la\n   - c.txt\n",
}


def entries(text):
    return parse_setlist(parse_yaml(text, source="x.yaml"), Path("x.yaml")).entries


def comments(text):
    return sorted(re.findall("#.*", text))


def test_a_changed_value_changes_nothing_else():
    assert put(TIDY, 0, "title", "Uno") == TIDY.replace("One", "Uno")
    assert put(TIDY, None, "name", "Sat: late") == TIDY.replace("name: Friday", 'name: "Sat: late"')
    assert put(TIDY, 1, "slots", {"name": "Ann"}) == TIDY.replace("Ploy", "Ann")
    assert put(TIDY, 1, "text", "# not sung\nlo lo\n") == TIDY.replace("la la", "lo lo")


def test_lists_go_under_a_section_and_keep_the_comment_beside_their_key():
    text = "keys:\n  a:  # mine\n    - x\n    - y\n  b: z  # too\nend: 1\n"
    after = 'keys:\n  a: []  # mine\n  b: z  # too\n  c: [x y, "[,"]\nend: 1\n'
    assert put_under(text, "keys", {"a": [], "c": ["x y", "[,"]}) == after


def test_a_moved_song_takes_its_comments_along():
    moved = arrange(TIDY, [1, 0, 2])
    assert moved.index("# everyone sings") < moved.index("Two") < moved.index("# the opener") < moved.index("One")
    assert arrange(moved, [1, 0, 2]) == TIDY


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
@settings(max_examples=20)
@given(
    order=st.permutations([0, 1, 2]),
    song=st.integers(0, 2),
    words=st.text("laก่ :-'\"\n\t{}[]&*!|>%@`\\\x85\xa0\u2028é😀", min_size=1).filter(str.strip),
)
@example(order=[0, 1, 2], song=0, words=":\n\t")
@example(order=[0, 1, 2], song=1, words="la\n  ")
def test_any_text_in_any_layout_reads_back_and_keeps_the_comments(text, order, song, words):
    before = entries(text)
    text_before, text = text, arrange(text, order)
    assert entries(text) == tuple(before[index] for index in order)
    for key, value in (("title", words), ("slots", {"name": words, "town": "no"}), ("transpose", 3), ("voice", None)):
        text = put(text, song, key, value)
    text = put(put(text, song, "text", words), song, "lyrics", None)
    after = entries(text)
    assert after[song].text.rstrip("\n") == words.rstrip("\n")
    assert after[song].title == " ".join(words.split())
    assert (after[song].slots, after[song].transpose) == ({"name": words.strip(), "town": "no"}, 3)
    assert [entry for at, entry in enumerate(after) if at != song] == [before[n] for n in order if n != order[song]]
    assert set(comments(text)) >= set(comments(text_before)) - {"# not sung"}
