import math

import pytest

from semdec.acceptance.evidence import Difference, Findings, Presence
from semdec.acceptance.reasons import reason_for
from semdec.languages.registry import DEFAULT_LANGUAGE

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
    is_at_value=False,
    has_number=False,
    adds_negation=False,
    loudness=0.9,
)
LEFT_OUT = {"chosen": (), "chosen_phones": 0, "heard_phones": 11, "distance": 9.8}
MADE_UP = {"is_at_value": True, "heard_phones": 2, "chosen_phones": 11, "distance": 7.3}
ANOTHER = {"is_at_value": True, "log_probability": -0.2, "distance": 3.0}
UNLIKE = {"heard_phones": 30, "chosen_phones": 30, "distance": 25.0}


def reason(changes, is_viterbi_result=False, leniency=0.0):
    """When the fitted weights are content."""
    differences = (UNCLEAR._replace(**changes),)
    presence = Presence(-9.0, -9.0, (-0.1,))
    findings = Findings(presence, differences, 35, 2.0, 0.0, is_viterbi_result, 0.0, False)
    return reason_for(findings, DEFAULT_LANGUAGE, None, False, leniency)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        (LEFT_OUT, "out_of_scope"),
        (MADE_UP, "unknown_value"),
        (ANOTHER, "unknown_value"),
        (UNLIKE, "out_of_scope"),
    ],
)
def test_a_sentence_far_from_the_transcript_needs_the_viterbi_search(changes, expected):
    assert reason(changes) == expected
    assert reason(changes, is_viterbi_result=True) is None
    assert reason(changes, leniency=math.inf) is None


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
