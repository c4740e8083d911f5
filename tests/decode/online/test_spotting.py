import pytest

from semdec import Result, SemdecError, Slot, StreamOptions
from semdec.decode.online.endpoint import has_ended
from semdec.decode.online.spotting import Spotter
from semdec.decode.search.viterbi import Span
from semdec.graphs.search_graph import Boundary
from semdec.nlu.meanings import Claim, slot_claims

LARGE, SMALL = (Slot("size", size, size, 1.0, 1.4) for size in ("large", "small"))
(IS_LARGE,) = slot_claims([("size", "large")])
ORDERS = Claim(None, "order")


def kinds(events):
    return [event.event for event in events]


def test_walds_thresholds():
    # A = 0.8 / 0.1 and B = 0.2 / 0.9, which are probabilities of 8/9 and 2/11.
    spotter = Spotter(StreamOptions(false_detection=0.1, miss=0.2))
    chances = [0.01, 8 / 9 - 1e-6, 8 / 9 + 1e-6, 0.99, 2 / 11 + 1e-6, 2 / 11 - 1e-6, 0.0, 0.95]
    events = [kinds(spotter.decide(0, {IS_LARGE: p}, {IS_LARGE: LARGE})) for p in chances]
    assert events == [[], [], ["slot"], [], [], ["retract"], [], ["slot"]]


def test_only_a_claim_that_has_been_likely_is_dropped():
    spotter, dropped = Spotter(StreamOptions()), []
    for chance in (0.4, 0.001, 0.5, 0.001, 0.001):
        spotter.decide(0, {IS_LARGE: chance}, {})
        dropped.append(spotter.dropped)
    assert dropped == [set(), set(), set(), {IS_LARGE}, set()]


def test_a_value_waits_for_its_last_word_to_end():
    spotter = Spotter(StreamOptions())
    assert kinds(spotter.decide(0, {IS_LARGE: 1, ORDERS: 1}, {})) == ["intent"]


@pytest.mark.parametrize(
    ("result", "withdrawn"),
    [
        (Result("1", "ok", intent="order", slots=(SMALL, LARGE)), []),
        (Result("1", "ok", intent="order", slots=(SMALL,)), ["size"]),
        (Result("1", "ok", intent="cancel", slots=(LARGE,)), ["order"]),
        (Result("1", "no_match"), ["order", "size"]),
    ],
)
def test_what_the_final_disagrees_with_is_retracted_first(result, withdrawn):
    spotter = Spotter(StreamOptions())
    spotter.decide(0, {IS_LARGE: 1, ORDERS: 1}, {IS_LARGE: LARGE})
    *retractions, final = (event.to_dict() for event in spotter.conclude(2.0, result))
    assert [event.get("name") or event["intent"] for event in retractions] == withdrawn
    assert {event["event"] for event in retractions} <= {"retract"}
    assert final == {"event": "final", "time": 2.0, **result.to_dict()}


def test_equal_looking_values_are_different_claims():
    claims = slot_claims([("n", 1), ("n", True), ("n", "1"), ("n", 1), ("n", {"amount": 1})])
    assert len(set(claims)) == 5


@pytest.mark.parametrize(
    "options",
    [
        {"miss": 0},
        {"false_detection": float("nan")},
        {"miss": 0.5, "false_detection": 0.5},
        {"patience": 0},
    ],
)
def test_impossible_options(options):
    with pytest.raises(SemdecError, match="must be above 0"):
        StreamOptions(**options)


@pytest.mark.parametrize(
    ("sounds", "is_command", "ends"),
    [
        ("word 100 filler 40", True, False),
        ("word 100 filler 30 filler 30", True, True),
        ("word 100 filler 100", False, False),
        ("word 100 filler 160", False, True),
        ("word 100 garbage 50 filler 30", True, False),
        ("word 100 garbage 100 filler 30", True, True),
        ("garbage 100 filler 60", False, True),
        ("garbage 2900", False, False),
        ("word 3100", False, True),
    ],
)
def test_end_points(sounds, is_command, ends):
    spans, frame = [], 0
    for kind, length in zip(*[iter(sounds.split())] * 2, strict=True):
        spans.append(Span(Boundary[kind.upper()], frame, frame := frame + int(length), 0.0))
    assert has_ended(spans, frame, 0, 0.01, lambda: is_command) == ends
