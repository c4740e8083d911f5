"""The cycles among rules, held against a search from every rule."""

from hypothesis import given
from hypothesis import strategies as st

from semdec.errors import Place
from semdec.expressions.references import RuleGraph
from semdec.expressions.tree import Reference, Sequence, reachable_rules

NAMES = "abcdefg"


def rules_of(targets):
    return {
        rule: Sequence(tuple(Reference(name, Place("g")) for name in names))
        for rule, names in targets.items()
    }


@given(st.fixed_dictionaries(dict.fromkeys(NAMES, st.text(NAMES, max_size=3))))
def test_a_cycle_is_the_rules_that_reach_each_other(targets):
    graph = RuleGraph(rules := rules_of(targets))
    reach = {rule: reachable_rules(body, rules) for rule, body in rules.items()}
    mutual = {frozenset(other for other in reach[rule] if rule in reach[other]) for rule in rules}
    assert sorted(map(sorted, graph.cycles())) == sorted(map(sorted, filter(None, mutual)))
    assert graph.leading_to("a") == {"a", *(rule for rule in rules if "a" in reach[rule])}


def test_a_ring_far_longer_than_the_stack():
    rules = rules_of({str(n): [str((n + 1) % 20_000)] for n in range(20_000)})
    assert RuleGraph(rules).cycles() == [set(rules)]
