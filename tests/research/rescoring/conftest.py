import pytest

from semdec.data_prep.corpora.formats import read_corpus
from semdec.languages.english.language import English
from semdec.research.rescoring.registry import Trainer

TRIPS = """
nlu:
- intent: fly
  examples: |
    - fly from [boston](from.city) to [new york](to.city)
    - fly to [boston](to.city)
    - fly to [denver](to.city) on [monday](day)
    - fly from [denver](from.city) to [boston](to.city)
    - fly to [new york](to.city) on [friday](day)
- intent: fare
  examples: |
    - fares to [denver](to.city)
    - fares from [new york](from.city) on [monday](day)
    - fares from [boston](from.city) to [denver](to.city)
- lookup: city
  examples: |
    - boston
    - denver
    - new york
    - dallas
"""


@pytest.fixture(scope="session")
def trips_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("trips") / "trips.yml"
    path.write_text(TRIPS)
    return path


@pytest.fixture(scope="session")
def trips(trips_file):
    return read_corpus(trips_file, English())


@pytest.fixture(scope="session")
def trips_trainer(trips):
    return Trainer(trips)
