"""Our own stored files, damaged behind valid checksums. Whatever loads must be safe to use."""

import copy
import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import semdec
from semdec.data_prep.corpora.formats import read_corpus
from semdec.files.stored.archive import read_archive
from semdec.languages.english.language import English
from semdec.research.rescoring.registry import Trainer
from semdec.research.rescoring.rescorer_file import load_rescorer, save_rescorer
from tests.am_interface import tiny_models as tiny
from tests.am_interface.whisper import miniature
from tests.fuzz.damage import damaged, result_or_our_error
from tests.nlu.intent import miniature as encoder

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

CORPUS = """nlu:
- intent: fly
  examples: |
    - fly to [new york](to.city)
    - fly from [rome](from.city) to [oslo](to.city)
- intent: stay
  examples: |
    - stay in [rome](city)
"""
ACOUSTIC_MODELS = {"default": "sphinx", "whisper": "sphinx", "meaning": "sphinx"}
SENTENCES = ["ab ab", "ba", "fly from rome to new york", "stay in oslo", "zebra", ""]
RESCORERS = [
    "trigram+class-trigram", "concept:hmm", "two-level:wfst", "melm2", "melm3", "tmlm",
]  # fmt: skip
NUMBERS = [0, 1, -1, 2, 3, 50, 1000, 10**6, 2**31 - 1, -(2**31), 0.5, 1e-30, 1e14, 3e38, -3e38]
NUMBERS += [np.inf, -np.inf, np.nan]
VALUES = [
    *NUMBERS,
    10**400,
    None,
    True,
    False,
    "",
    "x",
    "[]",
    "1e999",
    [],
    [[]],
    ["x"],
    {},
    {"x": 1},
]


def with_json_edit(value, random):
    if isinstance(value, dict | list) and value and random.random() < 0.93:
        keys, edited = (
            list(value) if isinstance(value, dict) else range(len(value)),
            copy.copy(value),
        )
        # Large parts are where most of the checks are.
        (key,) = random.choices(keys, [min(len(str(value[key])), 300) for key in keys])
        if (choice := random.random()) < 0.05:
            del edited[key]
        elif choice < 0.1:
            edited[key] = value[random.choice(keys)]
        else:
            edited[key] = with_json_edit(value[key], random)
        return edited
    is_number = isinstance(value, int | float)
    return random.choice(NUMBERS if is_number and random.random() < 0.7 else VALUES)


def with_array_edit(array, random):
    if array.size and random.random() < 0.6:
        edited, number = array.copy(), random.choice([*NUMBERS, *random.choices(array.flat, k=12)])
        where = random.choice([random.randrange(array.size)] * 3 + [slice(None)])
        edited.flat[where] = np.array(float(number)).astype(array.dtype)
        return edited
    kind = random.choice(["f2", "f4", "f8", "i4", "i8", "u1", "?", ">f4"])
    shapes = [array[:0], array[1:], array[..., :1], array[None], array.T, array[::-1]]
    return random.choice([*shapes, np.zeros((), array.dtype), array.astype(kind)])


@st.composite
def spoiled(draw, metadata, arrays):
    random = draw(st.randoms(use_true_random=True))
    members = {f"{name}.npy": tiny.npy(array) for name, array in arrays.items()}
    name, choice = random.choice(list(arrays)), random.random()
    if choice < 0.45:
        metadata = with_json_edit(metadata, random)
    elif choice < 0.9:
        members[f"{name}.npy"] = tiny.npy(with_array_edit(arrays[name], random))
    elif choice < 0.97:
        members[f"{name}.npy"] = draw(damaged(members[f"{name}.npy"], is_binary=True))
    else:
        del members[f"{name}.npy"]
    return tiny.zipped(members | {"model.json": json.dumps(metadata)}, compression=0)


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    (path := tmp_path_factory.mktemp("corpus") / "trips.yml").write_text(CORPUS)
    return path


@pytest.fixture(scope="module")
def models(corpus):
    built = tiny.build_each(corpus.parent) | {
        "default": semdec.build(corpus, whisper="none", sentence_encoder="none"),
        "meaning": semdec.build(
            corpus,
            whisper="none",
            sentence_encoder=encoder.write(corpus.with_name("encoder")),
            tagger="always",
        ),
        "whisper": semdec.build(
            corpus, whisper=miniature.write(corpus.with_name("whisper")), sentence_encoder="none"
        ),
    }
    for kind, model in built.items():
        model.save(corpus.with_name(f"{kind}.semdec"))
    return {path.stem: read_archive(path) for path in corpus.parent.glob("*.semdec")}


@pytest.fixture(scope="module")
def rescorers(corpus):
    trainer, stored = Trainer(read_corpus(corpus, English())), {}
    for name in RESCORERS:
        save_rescorer(trainer.train(name), path := corpus.with_name("rescorer"))
        stored[name] = read_archive(path)
    return stored


@pytest.mark.parametrize(
    "kinds",
    [["default", "sphinx"], ["kaldi", "htk", "ctc"], ["whisper"], ["meaning"]],
    ids="-".join,
)
@given(data=st.data())
def test_a_spoiled_model(models, write, kinds, data):
    kind = data.draw(st.sampled_from(kinds))
    path = write("model", data.draw(spoiled(*models[kind])))
    features = write("a.npy", tiny.npy(tiny.features(ACOUSTIC_MODELS.get(kind, kind))))
    with result_or_our_error():
        model = semdec.load(path)
        json.dumps(model.info())
        for sentence in SENTENCES:
            model.parse(sentence)
        model.samples(2)
        model.decode(tiny.burst(), 16000)
        for engine in ("compiled", "numpy"):
            model.decode(features, options=semdec.SearchOptions(engine=engine, nbest=2))
        with suppress(semdec.SemdecError):  # it takes no audio
            stream = model.stream(16000)
            stream.feed(tiny.burst())
            stream.finish()


@pytest.mark.parametrize("names", [RESCORERS[:3], RESCORERS[3:]], ids=" ".join)
@given(data=st.data())
def test_a_spoiled_rescorer(rescorers, write, names, data):
    name = data.draw(st.sampled_from(names))
    path = write("rescorer", data.draw(spoiled(*rescorers[name])))
    with result_or_our_error():
        model = load_rescorer(path)
        for words in map(str.split, SENTENCES):
            assert len(model.log_probabilities(tuple(words))) == len(words) + 1


@given(data=st.data())
def test_a_damaged_zip(models, corpus, write, data):
    members, mark, directory = corpus.with_name("ctc.semdec").read_bytes().partition(b"PK\1\2")
    parts, which = [members, mark + directory], data.draw(st.integers(0, 1))
    parts[which] = data.draw(damaged(parts[which], is_binary=True))
    with result_or_our_error():
        semdec.load(write("model", b"".join(parts)))
