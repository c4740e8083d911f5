from contextlib import ExitStack

import pytest

from semdec import SearchOptions
from semdec.serve.settings import Limits, TcpAddress
from semdec.serve.web.api import Api
from semdec.serve.web.server import listening


@pytest.fixture
def site(home_file):
    """Starts a server on loopback, and gives its address."""
    with ExitStack() as servers:

        def site(model=home_file, names=(), **limits):
            api = Api(model, {}, SearchOptions(), Limits(**limits), 1)
            address = TcpAddress("127.0.0.1", 0)
            return servers.enter_context(listening(api, address, Limits(**limits), names))

        yield site
