import zipfile

import pytest


@pytest.fixture(scope="module")
def folder(request, tmp_path_factory):
    """The files of the format version that the test module's STORED names, unpacked."""
    with zipfile.ZipFile(request.module.STORED / "files.zip") as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("stored"))
    return folder
