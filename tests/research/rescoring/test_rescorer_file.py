import numpy as np
import pytest

from semdec.errors import InputError
from semdec.files.stored.archive import read_archive, write_archive
from semdec.research.rescoring.names import NAMES
from semdec.research.rescoring.rescorer_file import load_rescorer, save_rescorer


@pytest.mark.parametrize(
    "name",
    [
        *NAMES,
        "melm2+class-trigram",
        "trigram+class-trigram",
        "concept:hmm",
        "concept:wfst",
        "concept:crf",
    ],
)
def test_round_trip(trips_trainer, tmp_path, name):
    save_rescorer(model := trips_trainer.train(name), tmp_path / "file")
    loaded = load_rescorer(tmp_path / "file")
    assert loaded.has_perplexity == model.has_perplexity
    for words in [(), ("fly", "to", "new", "york"), ("zebra", "from", "dallas")]:
        assert loaded.log_probabilities(words) == pytest.approx(model.log_probabilities(words))


@pytest.fixture
def file(trips_trainer, tmp_path):
    save_rescorer(trips_trainer.train("melm2"), tmp_path / "file")
    return tmp_path / "file"


def test_cut_short(file):
    file.write_bytes(file.read_bytes()[:-200])
    with pytest.raises(InputError, match="damaged"):
        load_rescorer(file)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 99}, "version 99"),
        ({"format": "other"}, "not a rescoring model"),
        ({"model": []}, "damaged"),
        ({"model": {"kind": "new"}}, "unknown kind"),
        ({"model": {"kind": "joint", "model": {}}}, "lacks 'bracketer'"),
    ],
)
def test_wrong_metadata(file, change, cause):
    metadata, arrays = read_archive(file)
    write_archive(file, metadata | change, arrays)
    with pytest.raises(InputError, match=cause):
        load_rescorer(file)


@pytest.mark.parametrize("change", [lambda array: array[:-1], lambda array: array * np.nan])
def test_wrong_weights(file, change):
    metadata, arrays = read_archive(file)
    [name] = metadata["model"]["model"]["tokens"]["weights"].values()
    write_archive(file, metadata, arrays | {name: change(arrays[name])})
    with pytest.raises(InputError, match="damaged"):
        load_rescorer(file)


@pytest.mark.parametrize("name", ["starts", "tags"])
def test_a_taggers_indices_are_checked_before_its_kernel_runs(file, name):
    metadata, arrays = read_archive(file)
    chain = metadata["model"]["model"]["bracketer"]["analyser"]["model"]["chain"]
    [number] = chain["weights"][name].values()
    write_archive(file, metadata, arrays | {number: arrays[number] + 10**8})
    with pytest.raises(InputError, match=f"{name} holds an index that is out of range"):
        load_rescorer(file)
