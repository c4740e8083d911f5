"""Other programs' lattices, lists, transcripts and messages, and our own work files."""

import asyncio
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from semdec import SearchOptions
from semdec.cli.output_file import Done, open_output
from semdec.errors import Place
from semdec.languages.english.language import English
from semdec.lm.ngram.word_ngram import train_ngram
from semdec.research.rescoring.lists import parse_lists
from semdec.research.rescoring.reranking import Weights, rerank
from semdec.serve.settings import Limits
from semdec.serve.wire import Wire
from tests.fuzz.damage import damaged, result_or_our_error

LATTICE = b"""VERSION=1.0
lmscale=10 wdpenalty=-1 base=10 acscale=1 beam=8
start=0 end=3
N=4 L=4
I=0 t=0.0
I=1 t=0.3 W=dim
I=2 t=0.5
I=3 t=0.9
J=0 S=0 E=1 a=-30.5 l=-1
J=1 S=1 E=2 W=the a=-20 l=-0.5 r=-1
J=2 S=1 E=2 W=<sil> a=-22 l=-2
J=3 S=2 E=3 W={open}lights/v:device{slot:device} a=-41 l=-1
"""
ENTRY = {"text": "dim the lights", "acoustic_score": -3.5, "graph_cost": 2, "status": "ok"}
SLOT = {"name": "device", "text": "lights", "value": 1, "start": 0.5, "end": 0.9, "confidence": 1}
LISTS = [
    b"a -3.2 dim the lights\na -4 dim lights\n",
    b'{"id": "a", "text": "dim", "score": -1, "state": "x"}\n',
    json.dumps(
        {
            "id": "a",
            "status": "ok",
            "nbest": [ENTRY | {"slots": [SLOT], "words": [{"word": "dim"}]}],
        }
    ).encode(),
]
ANNOTATED = b"{intent:dim}dim the {open}lights/v:device {slot:device} to(2) {open}ten/v:level <sil>"
MESSAGES = b'{"type": "audio-chunk", "data_length": 14, "payload_length": 2}\n{"rate": 8000}ab' * 2


def text_of(data):
    return data.decode(errors="replace")


@given(damaged(LATTICE))
def test_lattices(home, write, data):
    with result_or_our_error():
        result = home.parse_lattice(write("a.slf", data), options=SearchOptions(nbest=3))
        json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("seed", LISTS, ids=["columns", "entries", "results"])
@given(st.data())
def test_n_best_lists(seed, data):
    model = train_ngram([["dim", "the", "lights"]], 2)
    with result_or_our_error():
        for listed in parse_lists(text_of(data.draw(damaged(seed))), Path("lists")):
            assert len(
                rerank(listed, model, Weights(weight=1, graph_weight=1), English(), None)
            ) <= len(listed.entries)


@given(damaged(ANNOTATED).map(text_of))
def test_annotated_words(home, text):
    with result_or_our_error():
        json.dumps(home.frame(text).to_dict(), allow_nan=False)


@given(damaged(b"set the 2nd TV's lights to 7:30, -24.5 or 50% & $5.50").map(text_of) | st.text())
def test_typed_sentences(home, text):
    with result_or_our_error():
        result = home.parse(text)
        assert result.status != "error" or len(text) > 10_000
        assert all(slot.text in text for slot in result.slots)


@given(damaged(MESSAGES))
def test_wyoming_messages(data):
    async def read_all():
        (reader := asyncio.StreamReader()).feed_data(data)
        reader.feed_eof()
        while event := await Wire(reader, None, Limits()).receive():
            assert event.payload in data

    with result_or_our_error():
        asyncio.run(read_all())


@given(st.data())
def test_a_damaged_record_of_progress_never_spoils_the_output(tmp_path, data):
    file, progress, lines = tmp_path / "out", tmp_path / "out.progress", [b"a\n", b"b\n", b"c\n"]

    def run(count):
        with open_output(file, {"model": "m"}) as output:
            done = output.resume((Place("input"), str(n)) for n in range(len(lines)))
            for n in range(len(done), count):
                output.add(lines[n], str(n), Done(0, 0))

    for earlier in (file, progress):
        earlier.unlink(missing_ok=True)
    run(2)
    progress.write_bytes(data.draw(damaged(progress.read_bytes())))
    count = 2
    with result_or_our_error():
        run(3)
        count = 3
    assert file.read_bytes() == b"".join(lines[:count])
