"""The decision, on made-up differences from Whisper's transcript."""

import pytest

from semdec import SearchOptions
from semdec.acceptance.decision import decide
from semdec.acceptance.evidence import Clause, Difference, Evidence, TranscriptMatch
from semdec.acceptance.scorer import WHISPER_ALONE, Acceptance, Term
from semdec.languages.registry import DEFAULT_LANGUAGE
from semdec.nlu.semantic_frames import Interpreter, timed_groups
from semdec.symbols import Action, LabelledWord, Mark

UNCLEAR = Difference(
    heard=("blah",),
    chosen=("word",),
    distance=1.0,
    heard_phones=4,
    chosen_phones=4,
    log_probability=-3.0,
    regret=2.0,
    is_first=False,
    is_last=False,
    slot=None,
    has_number=False,
    loudness=0.9,
)
LEFT_OUT = {"chosen": (), "chosen_phones": 0, "heard_phones": 11, "distance": 9.8}
MADE_UP = {"slot": "item", "heard_phones": 2, "chosen_phones": 11, "distance": 7.3}
ANOTHER = {"slot": "item", "log_probability": -0.2, "distance": 3.0}
UNLIKE = {"heard_phones": 30, "chosen_phones": 30, "distance": 25.0}


def reason(changes, is_viterbi_result=False, sensitivity=0.5):
    """When the fitted weights are content."""
    path, groups = [Mark(Action.INTENT, "go"), LabelledWord("word")], timed_groups(["word"], [])
    evidence = Evidence(
        (Clause(Interpreter(DEFAULT_LANGUAGE).frame(path, groups)),),
        match=TranscriptMatch((UNCLEAR._replace(**changes),), 35, 2.0),
        viterbi_confidence=0.8 * is_viterbi_result,
        viterbi_agrees=is_viterbi_result,
    )
    content = Acceptance({WHISPER_ALONE: Term({"bias": 5.0}, 0.5)})
    return decide("", [evidence], content, SearchOptions(sensitivity=sensitivity)).reason


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (MADE_UP, "unknown_value"),
        (UNLIKE, "out_of_scope"),
    ],
)
def test_a_sentence_far_from_the_transcript_needs_the_viterbi_search(changes, expected):
    assert reason(changes) == expected
    assert reason(changes, is_viterbi_result=True) is None
    assert reason(changes, sensitivity=1) is None


def test_another_clear_value_is_refused_whatever_the_viterbi_search_says():
    assert reason(ANOTHER) == reason(ANOTHER, is_viterbi_result=True) == "unknown_value"
    assert reason(ANOTHER, sensitivity=1) is None


@pytest.mark.parametrize(
    "changes",
    [
        {},
        LEFT_OUT | {"loudness": 0.3},
        MADE_UP | {"heard_phones": 12, "chosen_phones": 16},
        ANOTHER | {"log_probability": -3.0},
        UNLIKE | {"distance": 12.0},
    ],
)
def test_a_mishearing_is_left_to_the_weights(changes):
    assert reason(changes) is None


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"heard": ("don't",), "chosen": (), "is_first": True}, "negated"),
        ({"heard": ("unlock",), "chosen": ("lock",)}, "negated"),
        ({"heard": ("later",), "is_last": True, "log_probability": -0.2}, "stray_words"),
        (ANOTHER | {"heard_phones": 7}, "unknown_value"),
    ],
)
def test_some_words_refuse_even_what_both_searches_found(changes, expected):
    assert reason(changes, is_viterbi_result=True) == expected
