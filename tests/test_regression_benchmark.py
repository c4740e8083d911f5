import pytest

from benchmarks.regression import first_difference

OLD = b'{"a": 1}\n{"a": 2, "slots": [{"b": 1.0}]}\n'


@pytest.mark.parametrize(
    ("new", "ignored", "expected"),
    [
        (OLD, [], None),
        (OLD.replace(b"2", b"3"), [], "line 2"),
        (OLD.replace(b": 1}", b":1}"), [], "line 1"),
        (OLD[:9], ["c"], "line 2"),
        (OLD + b"{}\n", [], "line 3"),
        (OLD.replace(b"}", b', "c": null}'), [], "line 1"),
        (OLD.replace(b"}", b', "c": null}'), ["c"], None),
        (OLD.replace(b"1.0", b"1"), ["c"], "line 2"),
    ],
)
def test_the_first_differing_line_is_named(new, ignored, expected):
    difference = first_difference(OLD, new, ignored)
    assert (difference and difference.splitlines()[0]) == expected


def test_no_output_is_not_agreement():
    assert first_difference(b"", b"")
