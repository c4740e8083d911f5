"""Exports, read by the toolkits that they are for. The recording is synthetic."""

import shutil
import subprocess
from dataclasses import replace

import kaldi_decoder
import kaldifst
import numpy as np
import pocketsphinx
import pynini
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec.audio.reading import read_audio
from semdec.graphs.network import START, NetworkBuilder
from semdec.graphs.symbol_names import named_symbols, symbol_name
from semdec.languages.english.language import English
from semdec.model import decoder_of
from semdec.symbols import Action, LabelledWord, Mark, Role

GRAMMAR = """public <dim> = dim the (lounge {room:Living Room} | hall {room}) lights to <semdec.percentage> {level};
public <stop> = stop [it];"""  # noqa: E501


@pytest.fixture(scope="module", params=["sslm", "annotated", "grammar"])
def model(request, built, examples, tmp_path_factory):
    if request.param != "grammar":
        return built(examples / "home.yml", kind=request.param)
    (grammar := tmp_path_factory.mktemp("grammar") / "g.jsgf").write_text(GRAMMAR)
    return semdec.build(grammar)


def labels(result):
    return [(word.word, word.label) for word in result.words]


def table(path):
    return {int(number): name for name, number in map(str.split, path.read_text().splitlines())}


marks = st.builds(Mark, st.sampled_from(Action), st.text(), st.text())
labelled_words = st.builds(
    LabelledWord,
    st.text("abc'{/:%+", min_size=1),
    st.just(Role.VALUE),
    st.text(min_size=1),
    st.booleans(),
)


@given(st.lists(marks | labelled_words, min_size=1, max_size=5))
def test_any_name_reads_back(symbols):
    name = symbol_name(symbols)
    assert named_symbols(name, English()) == symbols
    assert name.isascii()
    assert not set(name) & set(' \t"()\\')


def test_a_foreign_word_with_a_plus_stays_one_word():
    assert named_symbols("c++", English()) == [LabelledWord("c++")]


def test_arpa_takes_listed_values_whole(home, tmp_path):
    _, dictionary = home.export("arpa", tmp_path)
    assert "\n{open}living+room{slot:room} L IH V IH NG R UW M\n" in dictionary.read_text()


def test_kaldis_decoder_finds_our_words_and_labels_in_hclg(model, examples, tmp_path, meaning):
    model.export("kaldi", tmp_path)
    _, _, scorer, pdfs, *_ = decoder_of(model).parts.speech
    frames = scorer.features(read_audio(examples / "dim.wav", 16000)).frames
    scores = np.zeros((len(frames), pdfs.max() + 1), np.float32)
    scores[:, pdfs] = 0.1 * np.vstack(list(scorer.scores(frames)))
    fst = kaldifst.StdVectorFst.read(str(tmp_path / "HCLG.fst"))
    decoder = kaldi_decoder.FasterDecoder(fst, kaldi_decoder.FasterDecoderOptions(beam=16))
    decoder.decode(kaldi_decoder.DecodableCtc(scores))
    _, _, found, _ = kaldifst.get_linear_symbol_sequence(decoder.get_best_path()[1])
    theirs = model.frame(" ".join(map(table(tmp_path / "words.txt").get, found)))
    ours = model.decode(examples / "dim.wav")
    assert (labels(theirs), meaning(theirs)) == (labels(ours), meaning(ours))


def test_the_lang_folder_determinises_and_turns_phones_into_the_frame(model, tmp_path, meaning):
    model.export("kaldi", tmp_path)
    L, disambiguated, G = (
        pynini.Fst.read(str(tmp_path / f"{name}.fst")) for name in ("L", "L_disambig", "G")
    )
    assert pynini.determinize(disambiguated @ G).num_states() > 0
    text, ids = (
        "dim the hall lights to fifty percent",
        {name: n for n, name in table(tmp_path / "phones.txt").items()},
    )
    phones = [
        "SIL",
        *(
            phone
            for word in text.split()
            for phone in decoder_of(model).parts.lexicon.words[word][0]
        ),
    ]
    spoken = pynini.accep("".join(f"[{ids[phone]}]" for phone in phones))
    found = filter(None, pynini.shortestpath(spoken @ L @ G).paths().olabels())
    assert meaning(model.frame(" ".join(map(table(tmp_path / "words.txt").get, found)))) == meaning(
        model.parse(text)
    )


def test_pocketsphinx_decodes_with_the_arpa_export(model, examples, tmp_path, meaning):
    arpa, dictionary = model.export("arpa", tmp_path)
    decoder = pocketsphinx.Decoder(lm=str(arpa), dict=str(dictionary), loglevel="FATAL")
    decoder.start_utt()
    decoder.process_raw(
        soundfile.read(examples / "dim.wav", dtype="int16")[0].tobytes(), full_utt=True
    )
    decoder.end_utt()
    assert meaning(model.frame(decoder.hyp().hypstr)) == meaning(model.decode(examples / "dim.wav"))


@pytest.mark.parametrize(
    ("format", "file"),
    [("arpa", "annotated.arpa"), ("slf", "network.slf"), ("kaldi", "G.fst"), ("kaldi", "HCLG.fst")],
)
def test_exports_import_again(model, examples, tmp_path, format, file):
    model.export(format, tmp_path)
    semdec.build(tmp_path / file).save(tmp_path / "again.semdec")
    again = semdec.load(tmp_path / "again.semdec")
    assert labels(again.decode(examples / "dim.wav")) == labels(model.decode(examples / "dim.wav"))
    if file in ("network.slf", "G.fst"):
        sentences = [sample.text for sample in model.samples(10)]
        expected = model.perplexity(sentences).viterbi
        assert again.perplexity(sentences).viterbi == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("kind", ["sslm", "annotated"])
def test_a_small_corpus_survives_each_round_trip_as_text(write, tmp_path, kind):
    sentences = ["switch off the heater", "how cold is the garage"]
    corpus = write(
        "c.csv", "text,intent\nswitch off the [heater](device),off\nhow cold is the garage,cold\n"
    )
    first = semdec.build(corpus, kind=kind, whisper="none", sentence_encoder="none")
    for format, file in [("arpa", "annotated.arpa"), ("slf", "network.slf"), ("kaldi", "G.fst")]:
        first.export(format, tmp_path)
        semdec.build(tmp_path / file, text_only=True).save(tmp_path / "again.semdec")
        found = [*map(semdec.load(tmp_path / "again.semdec").parse, sentences)]
        assert [result.status for result in found] == ["ok", "ok"], format
        if kind == "sslm":  # the other's intents are its classifier's, which stays behind
            assert [result.intent for result in found] == ["off", "cold"], format
        assert [*map(labels, found)] == [labels(first.parse(text)) for text in sentences], format


def test_marks_that_can_recur_in_silence_are_refused(text_model):
    arpa = "\\data\\\n\\1-grams:\n-1 </s>\n-1 go\n-1 {intent:a}\n\\end\\\n"
    with pytest.raises(semdec.SemdecError, match="source: its marks can recur without a word"):
        text_model(arpa)


def test_a_model_that_would_not_load_is_not_written(text_model, write):
    builder = NetworkBuilder()
    builder.set_final(START)
    builder.add_arc(START, START, 1.0, Mark(Action.OPEN))
    damaged = semdec.Model(replace(decoder_of(text_model(GRAMMAR)).parts, network=builder.finish()))
    with pytest.raises(semdec.SemdecError, match=r"m: the model is not written.*form a cycle"):
        damaged.save(path := write("m", "earlier"))
    assert path.read_text() == "earlier"


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_graphviz_draws_any_text_as_text(text_model, tmp_path):
    (file,) = text_model('public <a> = go {s:"\\\\N <b>&lt;};').export("dot", tmp_path)
    drawing = subprocess.run(
        ["dot", "-Tsvg", file], capture_output=True, text=True, check=True
    ).stdout
    assert "N &lt;b&gt;&amp;lt;" in drawing


def test_what_cannot_be_exported_or_read_back(text_model, home, tmp_path):
    with pytest.raises(semdec.SemdecError, match="needs pronunciations"):
        text_model(GRAMMAR).export("slf", tmp_path)
    assert home.frame("{open}go {convert:eval}").status == "error"
    assert home.frame("<s> <sil> </s>").status == "no_speech"
