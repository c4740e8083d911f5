import pytest

from semdec.am_interface.sphinx.model import default_acoustic_model, default_dictionary_path
from semdec.lexicon.dictionary import read_dictionary


@pytest.fixture(scope="session")
def cmudict():
    return read_dictionary(default_dictionary_path(), default_acoustic_model().phones)
