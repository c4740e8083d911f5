import json
import random
import re
import shutil
import subprocess
from dataclasses import astuple

import jiwer
import pytest
from hypothesis import given
from hypothesis import strategies as st
from seqeval.metrics import f1_score

import semdec
from semdec.errors import InputError, Place, SemdecError
from semdec.evaluate.alignment import align
from semdec.evaluate.measures import measure, pair_up
from semdec.evaluate.references import annotation_from, read_annotations
from semdec.languages.english.language import English


def lines(*records):
    return "\n".join(map(json.dumps, records))


def result(id, intent, text="", **slots):
    filled = [{"name": name, "value": value} for name, value in slots.items()]
    return {"id": id, "status": "ok", "text": text, "intent": intent, "slots": filled}


@pytest.mark.skipif(not shutil.which("sctk"), reason="NIST's sctk is not installed")
def test_edit_counts_equal_sclites(write):
    rng = random.Random(0)
    pairs = [[rng.choices("abcd", k=rng.randint(1, 12)) for _ in "rh"] for _ in range(1500)]
    reference, hypothesis = (
        write(name, "".join(f"{' '.join(pair[side])} (s_{n:04})\n" for n, pair in enumerate(pairs)))
        for side, name in enumerate("rh")
    )
    command = [
        "sctk",
        "sclite",
        "-r",
        reference,
        "-h",
        hypothesis,
        "-i",
        "rm",
        "-o",
        "pra",
        "stdout",
    ]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    expected = [tuple(map(int, found.split())) for found in re.findall(r"#I\) (.*)", report)]
    assert [astuple(align(*pair)) for pair in pairs] == expected


@given(st.text("abc", min_size=1, max_size=4), st.text("abc", min_size=1, max_size=4))
def test_short_alignments_have_the_fewest_edits(reference, hypothesis):
    expected = jiwer.cer(reference, hypothesis) * len(reference)
    assert align(reference, hypothesis).errors == pytest.approx(expected)


def test_each_measure_on_a_worked_example(write, caplog):
    references = lines(
        result("right", "order", "a 12 ounce", size="12 ounce"),
        result("extra", "order", "tea", drink="tea"),
        result("swapped", "order", "big tea", size="big", drink="tea"),
        result("missing", "stop", "stop"),
    )
    results = lines(
        result("right", "order", "A twelve ounce.", size="twelve ounce"),
        result("extra", "order", "big tea", drink="tea", size="big"),
        result("swapped", "stop", "big coffee", size="big", drink="coffee"),
        result("unlabelled", "stop"),
    )
    pairs = pair_up(
        read_annotations(write("r", references), English()),
        read_annotations(write("h", results), English()),
    )
    assert vars(measure(pairs)) == pytest.approx(
        {
            "utterances": 4,
            "word_error_rate": 3 / 7,
            "label_correct": None,
            "label_accuracy": None,
            "concept_correct": 5 / 8,
            "concept_accuracy": 4 / 8,
            "intent_accuracy": 2 / 4,
            "slot_precision": 3 / 5,
            "slot_recall": 3 / 4,
            "slot_f1": 6 / 9,
            "frame_accuracy": 1 / 4,
            "frame_acceptance": 2 / 4,
        }
    )
    assert "1 of 4 references have no result" in caplog.text
    assert "1 of 4 results have no reference" in caplog.text


@pytest.mark.parametrize("indent", [None, 1])
def test_a_label_map_keyed_by_file_name(write, indent):
    labels = json.dumps(
        {"a.wav": {"intent": "order", "slots": {"size": " big", "n": 0}}}, indent=indent
    )
    results = read_annotations(
        write("h", lines(result("a", "order", size="big", n="zero"))), English()
    )
    measures = measure(pair_up(read_annotations(write("r", labels), English()), results))
    assert (measures.frame_accuracy, measures.word_error_rate) == (1, None)


def test_transcripts_give_word_errors_alone(write):
    references = read_annotations(write("r", "<s> GO ON </s> (a)\n"), English())
    measures = measure(
        pair_up(references, read_annotations(write("h", lines(result("a", "x", "go"))), English()))
    )
    assert (measures.word_error_rate, measures.frame_accuracy) == (0.5, None)


def test_labels_are_aligned_word_by_word(write):
    references = read_annotations(write("r", "fares-<fare> to-(m:city) Rome-(v:city)"), English())
    labels = [None, "<fare>", "m:city", "town"]
    found = {"id": 1, "words": [{"word": "w", "label": label} for label in labels]}
    measures = measure(pair_up(references, read_annotations(write("h", lines(found)), English())))
    assert (measures.label_correct, measures.label_accuracy) == (2 / 3, 1 / 3)


def test_faults(write):
    with pytest.raises(InputError, match=":2: the id 'a' is used twice"):
        read_annotations(write("r", lines(result("a", "x"), result("a", "y"))), English())
    with pytest.raises(InputError, match=':1: "slots" must be a list'):
        read_annotations(write("r", lines({"id": "a", "slots": 3})), English())
    with pytest.raises(SemdecError, match="no result has the id of a reference"):
        pair_up(
            read_annotations(write("r", "go (a)"), English()),
            read_annotations(write("h", "go (b)"), English()),
        )


def test_slot_f1_on_atis_equals_seqevals(data):
    model = semdec.build(
        data / "atis" / "train", kind="annotated", text_only=True, sentence_encoder="none"
    )
    dev = data / "atis" / "dev"
    parsed = [model.parse(line) for line in (dev / "seq.in").read_text().splitlines()]
    tags = []
    for found in parsed:
        words, row = iter(found.words), [] if found.words else ["O"] * len(found.text.split())
        for slot in found.slots:
            while next(words).label is None:
                row.append("O")
            row += [f"B-{slot.name}"] + [f"I-{next(words).label}" for _ in slot.text.split()[1:]]
        tags.append(row + ["O" for _ in words])
    expected = f1_score([line.split() for line in (dev / "seq.out").read_text().splitlines()], tags)
    results = {
        str(n): annotation_from(r.to_dict(), Place(""), English()) for n, r in enumerate(parsed, 1)
    }
    assert measure(pair_up(read_annotations(dev, English()), results)).slot_f1 == pytest.approx(
        expected
    )
    assert expected > 0.92


def test_typed_values_compare_by_meaning(write):
    money = {"amount": 5.0, "currency": "USD"}
    references = read_annotations(
        write("r", lines(result("a", "x", n=5.0, m=money), result("b", "x", m=money))), English()
    )
    found = lines(
        result("a", "x", n=5, m={"currency": "USD", "amount": 5}),
        result("b", "x", m=money | {"amount": 6}),
    )
    assert (
        measure(pair_up(references, read_annotations(write("h", found), English()))).frame_accuracy
        == 0.5
    )
