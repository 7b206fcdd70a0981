from hypothesis import given
from hypothesis import strategies as st

from livesing.lyrics.data import PackedTable

words = st.text("ab'(é", min_size=1, max_size=5)


@given(st.dictionaries(words, st.from_regex(r"[A-Z]( [A-Z]){0,2}", fullmatch=True)), st.lists(words))
def test_a_packed_table_answers_as_a_dict_does_in_any_order(tmp_path_factory, readings, asked):
    path = tmp_path_factory.mktemp("table") / "words.txt"
    path.write_text("".join(f"{word} {reading}\n" for word, reading in readings.items()), "utf-8")
    packed = PackedTable(path)
    assert [packed.get(word) for word in (*readings, *asked)] == [readings.get(word) for word in (*readings, *asked)]
