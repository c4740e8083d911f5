import pytest

from semdec.am_interface.sphinx.model import default_acoustic_model
from semdec.languages.english.language import English, cmudict_path
from semdec.lexicon.dictionary import read_dictionary


@pytest.fixture(scope="session")
def cmudict():
    return read_dictionary(cmudict_path(), default_acoustic_model(English()).phones, English())
