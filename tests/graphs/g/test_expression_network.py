"""A compiled grammar against the sentences that its tree derives, listed by brute force."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from semdec.errors import InputError, Place
from semdec.expressions.tree import (
    Choice,
    Reference,
    Repeat,
    Scope,
    Sequence,
    Words,
    slot,
)
from semdec.graphs import network
from semdec.graphs.g import recursion
from semdec.graphs.g.entity_networks import EntityNetworks
from semdec.languages.english.language import English

LONGEST = 4
PLACE = Place("grammar")


def trees(references, with_slots):
    leaves = [
        Words("a"),
        Words("b"),
        Sequence(()),
        *(Reference(name, PLACE) for name in references),
    ]

    def grown(parts):
        some = st.lists(parts, min_size=1, max_size=3).map(tuple)
        counts = st.sampled_from([(0, 1), (0, None), (1, None), (2, 3), (0, 0)])
        repeats = st.builds(lambda item, count: Repeat(item, *count), parts, counts)
        slots = [parts.map(lambda item: slot(item, "s"))] * with_slots
        return st.one_of(some.map(Sequence), some.map(Choice), repeats, *slots)

    return st.recursive(st.sampled_from(leaves), grown, max_leaves=6)


def joined(first, second):
    return {a + b for a in first for b in second if len(a + b) <= LONGEST}


def derived(node, known):
    if isinstance(node, Words):
        return {node.text}
    if isinstance(node, Reference):
        return known[node.rule]
    if isinstance(node, Scope):
        return derived(node.item, known)
    if isinstance(node, Choice):
        return set().union(*(derived(item, known) for item in node.items))
    found, sentences = set(), {""}
    if isinstance(node, Sequence):
        for item in node.items:
            sentences = joined(sentences, derived(item, known))
        return sentences
    for count in range((LONGEST if node.most is None else node.most) + 1):
        found |= sentences if count >= node.least else set()
        sentences = joined(sentences, derived(node.item, known))
    return found


def check(rules):
    known = dict.fromkeys(rules, frozenset())
    while (more := {name: derived(body, known) for name, body in rules.items()}) != known:
        known = more
    compiled = EntityNetworks(English(), None).compile(Reference("x", PLACE), rules, PLACE)
    candidates = ["".join(word) for n in range(LONGEST + 1) for word in product("ab", repeat=n)]
    return {text for text in candidates if compiled.accepts(tuple(text))}, known["x"]


@settings(max_examples=200)
@given(trees([], with_slots=True))
def test_exactly_the_language_written(tree):
    accepted, expected = check({"x": tree})
    assert accepted == expected


@settings(max_examples=300)
@given(trees("xy", with_slots=False), trees("xy", with_slots=False))
def test_recursion_is_exact_or_warned_of(monkeypatch, caplog, x, y):
    monkeypatch.setattr(recursion, "DEEPEST_EMBEDDING", 0)
    caplog.clear()
    accepted, expected = check({"x": x, "y": y})
    assert accepted <= expected if "embedded in itself" in caplog.text else accepted == expected


@pytest.mark.parametrize(
    "rule",
    [
        "go | go and <r>",
        "go | <r> and go",
        "go | <r> and <r>",
        "go [and <s>]; <s> = <r>",
        "go (and go)*",
    ],
)
def test_left_and_right_recursion_have_no_limit(text_model, caplog, rule):
    model = text_model(f"public <r> = {rule};")
    assert model.parse(" and ".join(["go"] * 40)).status == "ok"
    assert model.parse("go and").status == "no_match"
    assert not caplog.text


def test_self_embedding_stops_at_the_stated_depth(text_model, caplog):
    model = text_model("#JSGF V1.0;\npublic <r> = x | open <r> close;")
    statuses = [
        model.parse("open " * a + "x" + " close" * b).status for a, b in [(8, 8), (9, 9), (2, 1)]
    ]
    assert statuses == ["ok", "no_match", "no_match"]
    assert "source:2: the rule 'r' is embedded in itself; nesting deeper than 8" in caplog.text


def test_a_grammar_that_explodes_is_refused(text_model, monkeypatch):
    monkeypatch.setattr(network, "MOST_ARCS", 5000)
    rules = "".join(f"<r{n}> = <r{n + 1}> <r{n + 1}>;" for n in range(40))
    with pytest.raises(InputError, match="grows past 5,000 arcs"):
        text_model(f"public <r> = <r0>; {rules} <r40> = a;")
