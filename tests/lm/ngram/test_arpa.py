import gzip
import math
import random

import pocketsphinx
import pytest

import semdec
from semdec.errors import InputError
from semdec.model import decoder_of

ARPA = """Any preamble.
\\data\\
ngram 1=4
ngram 2=3

\\1-grams:
-99 <s> -0.5
-0.6 </s>
-0.5 GO -0.3
-0.4 STOP -0.2

\\2-grams:
-0.1 <s> GO
-0.2 GO STOP
-0.3 STOP </s>

\\end\\
"""


def log10_probability(model, words):
    _, cost = decoder_of(model).typed.search.best_path([tuple(words)], semdec.SearchOptions())
    return -cost / math.log(10)


@pytest.mark.parametrize("save", [str.encode, lambda text: gzip.compress(text.encode("utf-16"))])
def test_sentence_probabilities(write, save):
    model = semdec.build(write("lm", save(ARPA)), text_only=True)
    assert log10_probability(model, ["go", "stop"]) == pytest.approx(-0.6)
    assert log10_probability(model, ["stop", "go"]) == pytest.approx(-0.9 - 0.7 - 0.9)


def test_a_plain_model_yields_words_alone(write, speak):
    model = semdec.build(write("lm", ARPA))
    result = model.decode(speak("go, stop, go"))
    assert (result.status, result.text) == ("ok", "go stop go")
    assert (result.intent, result.slots, result.words[0].label) == (None, (), None)
    assert model.parse("go away").status == "no_match"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ngram 2=3", "ngram 2=9", ":4: declares 9 2-grams, but has 3"),
        ("-0.2 GO STOP", "-0.2 GO", ":14: expected a log probability, 2 word"),
        ("-0.2 GO STOP", "nan GO STOP", ":14: 'nan' is not a log probability"),
        ("\\end\\", "", ":15: the file stops here"),
        ("GO STOP", "GO {convert:x}STOP", ": the mark {convert:x} is damaged"),
        ("-0.4 STOP", "1 {open}", ": a cycle with no words has a probability above 1"),
        ("</s>", "END", ": no n-gram ends with </s>"),
    ],
)
def test_faults(write, old, new, message):
    with pytest.raises(InputError, match=message):
        semdec.build(write("lm", ARPA.replace(old, new)))


def test_a_loop_that_gains_probability_still_builds(write):
    model = semdec.build(write("lm", ARPA.replace("GO -0.3", "GO 2.0")))
    assert decoder_of(model).parts.network.has_negative_cycle()
    assert not decoder_of(
        semdec.build(write("lm", ARPA), text_only=True)
    ).parts.network.has_negative_cycle()


def test_trigram_scores_against_pocketsphinx(data):
    path = data / "interop" / "arpa" / "turtle.lm"
    model = semdec.build(path, text_only=True)
    peer = pocketsphinx.NGramModel.readfile(str(path))
    vocabulary = [symbol.word for symbol in decoder_of(model).parts.network.symbols]
    rng = random.Random(0)
    sentences = [rng.choices(vocabulary, k=4) for _ in range(40)]
    differences = []
    for words in [*sentences, ["go", "forward", "ten", "meters"]]:
        padded = ["<s>", *map(str.upper, words), "</s>"]
        logs = [peer.prob(padded[max(0, n - 3) : n][::-1]) for n in range(2, len(padded) + 1)]
        differences.append(log10_probability(model, words) - sum(logs) * math.log10(1.0001))
    # As in any network with epsilon back-off, a path may back off where it need not, and gain.
    assert min(differences) > -0.001
    assert sum(difference < 0.001 for difference in differences) >= 38


def test_models_from_other_toolkits_build(data):
    files = [file for file in (data / "interop" / "arpa").rglob("*.*") if file.suffix != ".txt"]
    assert len(files) == 11
    for file in files:
        assert semdec.build(file).info()["hclg"]["arcs"] > 0
