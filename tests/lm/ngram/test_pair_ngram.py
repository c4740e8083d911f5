import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec.languages.english.language import English
from semdec.lm.ngram.pair_ngram import History, Label, Pair, PairNgram, WordContext
from semdec.lm.ngram.smoothing import BackoffTable
from semdec.symbols import Role

LABELS = [Label(Role.NULL), Label(Role.VALUE, "to", 0, "city"), Label(Role.VALUE, "at", 0, "city")]
pairs = st.builds(Pair, st.sampled_from("abc"), st.sampled_from(LABELS))
sentences = st.lists(pairs, min_size=1, max_size=5)


@given(st.lists(st.tuples(st.text("xy", max_size=3), st.sampled_from("abc"))), st.text("xyz"))
def test_back_off_sums_to_one(observations, context):
    table = BackoffTable(lambda text: text[1:] if text else None, lambda *_: 1 / 4)
    for seen_context, event in observations:
        table.add(seen_context, event)
    assert sum(table.probability(event, context) for event in "abcd") == pytest.approx(1)


@given(st.lists(sentences, min_size=1, max_size=6), sentences, st.integers(1, 4), st.booleans())
def test_pairs_sum_to_one_after_any_history(corpus, prefix, order, left_context):
    ngram = PairNgram(corpus, English(), order, left_context)
    history = ngram.start
    for pair in prefix:
        history = ngram.after(history, pair)
    total = 0.0
    for label in ngram.labels.events(History()):
        context = WordContext(label, history)
        # Each of the 100,000 words that were never seen is as likely as "z".
        seen = list(ngram.words.chain(context))[-1]
        words = sum(ngram.words.probability(word, context) for word in "abc")
        words += (100_000 - 3) * ngram.words.probability("z", context)
        assert ngram.words.events(seen) or label.name == "</s>"
        total += ngram.labels.probability(label, history) * words
    assert total == pytest.approx(1)


def test_history_backs_off_through_the_label():
    to, at = Pair("a", LABELS[1]), Pair("b", LABELS[0])
    ngram = PairNgram([[to, at, at]], English(), order=3, left_context=True)
    history = ngram.after(ngram.after(ngram.after(ngram.start, to), at), at)
    assert list(ngram.labels.chain(history)) == [
        History((at, at), to.label),
        History((at, at)),
        History((at,)),
        History(label=at.label),
        History(),
    ]
