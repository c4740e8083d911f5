"""Other toolkits' acoustic models and graphs, damaged, and then built and decoded with."""

from contextlib import suppress

import pynini
import pytest
import pywrapfst
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec.am_interface.loading import read_acoustic_model
from tests.am_interface import tiny_models as tiny
from tests.fuzz.damage import damaged, result_or_our_error

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def hear(model, write):
    model.decode(tiny.burst(), 16000)
    with suppress(semdec.SemdecError):  # it takes no audio
        stream = model.stream(16000)
        stream.feed(tiny.burst())
        stream.finish()
    kind = model.info()["acoustic_model"]["kind"]
    model.decode(write("features.npy", tiny.npy(tiny.features(kind))))


@pytest.mark.parametrize("kind", tiny.MODELS)
def test_the_undamaged_models_decode(tmp_path, write, kind):
    am = tiny.write_folder(tmp_path / "am", tiny.MODELS[kind])
    model = semdec.build(write("g.jsgf", tiny.GRAMMAR), am=am)
    assert model.decode(write("a.npy", tiny.npy(tiny.features(kind.split()[-1])))).error is None


@pytest.mark.parametrize("toolkit", tiny.TEXT_MODELS)
@given(data=st.data())
def test_a_damaged_file_of_a_model(tmp_path, write, toolkit, data):
    kind = data.draw(st.sampled_from([kind for kind in tiny.MODELS if kind.endswith(toolkit)]))
    files, text = tiny.MODELS[kind], tiny.TEXT_MODELS[toolkit]
    own = [name for name in files if files is text or files[name] != text.get(name)]
    name = data.draw(st.sampled_from([name for name in own if files[name] != tiny.LEXICON]))
    content = data.draw(damaged(files[name], is_binary=b"\0" in files[name]))
    am = tiny.write_folder(tmp_path / kind, files | {name: content})
    with result_or_our_error():
        hear(semdec.build(write("g.jsgf", tiny.GRAMMAR), am=am), write)


@given(data=st.data())
def test_a_damaged_zip(write, data):
    members, mark, directory = tiny.zipped(tiny.KALDI_BINARY).partition(b"PK\1\2")
    parts = [members, mark + directory]
    which = data.draw(st.integers(0, 1))
    parts[which] = data.draw(damaged(parts[which], is_binary=True))
    content = b"".join(parts)
    with result_or_our_error():
        read_acoustic_model(write("am.zip", content))


def graph(layout, first_input):
    fst = pynini.Fst()
    fst.add_states(3)
    fst.set_start(0)
    fst.set_final(2)
    for source, target, reads, writes in [(0, 1, first_input, 1), (1, 2, 2, 2), (2, 0, 0, 0)]:
        fst.add_arc(source, pynini.Arc(reads, writes, 0.5, target))
    symbols = pynini.SymbolTable()
    symbols.add_symbol("<eps>")
    return pywrapfst.convert(fst.set_output_symbols(symbols), layout).write_to_string()


@pytest.mark.parametrize("first_input", [1, 3], ids=["G", "HCLG"])
@given(data=st.data())
def test_a_damaged_graph(tmp_path, write, first_input, data):
    layout = data.draw(st.sampled_from(["vector", "const"]))
    kind = data.draw(st.sampled_from(list(tiny.TEXT_MODELS)))
    am = tiny.write_folder(tmp_path / kind, tiny.MODELS[kind])
    files = {"graph.fst": graph(layout, first_input), "words.txt": b"<eps> 0\nab 1\nba 2\n"}
    # A G's new words would be guessed, which is slow.
    name = data.draw(st.sampled_from(list(files))) if first_input != 1 else "graph.fst"
    files[name] = data.draw(damaged(files[name], is_binary=name == "graph.fst"))
    folder = tiny.write_folder(tmp_path / "graph", files)
    with result_or_our_error():
        hear(semdec.build(folder / "graph.fst", am=am), write)
