import pytest

from app.core.value_text import join_names, split_names, value_text


@pytest.mark.parametrize("names", [["a"], ["tail lift", "ห้องเย็น"], ["Van 1, blue", 'the "old" one', '"x"', " a|b;"]])
def test_joined_names_are_read_back(names):
    assert split_names(join_names(names)) == names


def test_names_may_be_typed_with_any_separator():
    assert split_names(' a,b ;; c|\r\n7" d\n, ') == ["a", "b", "c", '7" d']


def test_only_a_pair_of_times_reads_as_a_span():
    values = [["08:00", "12:00"], ["chilled", "tail-lift"], [["8:00", "9:00"], ["13:00", "14:00"]], {"m3": 17.0}]
    texts = ["08:00 to 12:00", "chilled, tail-lift", "8:00 to 9:00, 13:00 to 14:00", "m3 17"]
    assert list(map(value_text, values)) == texts
