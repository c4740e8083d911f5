import struct

import numpy as np
import pytest

CONFIG = "TARGETKIND = MFCC_0\nTARGETRATE = 100000.0\nNUMCEPS = 1 # and C0\n"
MACROS = """~o <STREAMINFO> 1 2 <VECSIZE> 2<NULLD><MFCC_0><DIAGC>
~v "unit" <VARIANCE> 2 1.0 1.0
~t "loop" <TRANSP> 3
0 1 0
0 0.5 0.5
0 0 0
"""
MEANS = {"sil": 0, "a": 10, "b": 20, "c": 30}


@pytest.fixture
def hmm_text():
    """One state, whose first coefficient has the given mean."""
    return lambda name, mean: (
        f'~h "{name}"\n<BeginHMM> <NumStates> 3 <State> 2\n'
        f'<Mean> 2 {mean} 0\n~v "unit"\n~t "loop"\n<EndHMM>\n'
    )


@pytest.fixture
def system(write, hmm_text):
    """Writes a folder with the monophones of MEANS, any further definitions, and other files."""

    def system(more="", **files):
        hmmdefs = "".join(hmm_text(*item) for item in MEANS.items()) + more
        for name, text in (
            {"macros": MACROS, "config": CONFIG, "hmmdefs": hmmdefs} | files
        ).items():
            path = write(f"am/{name}", text)
        return path.parent

    return system


@pytest.fixture
def parameters(write):
    """Writes a parameter file, by default of MFCC_0."""

    def parameters(name, rows, code=6 | 0o20000, order=">"):
        rows = np.asarray(rows, f"{order}f4")
        header = struct.pack(f"{order}iihH", len(rows), 100_000, 4 * rows.shape[1], code)
        return write(name, header + rows.tobytes())

    return parameters


@pytest.fixture
def said(parameters):
    """Features of these phones, between silences."""
    return lambda phones: parameters(
        "said.mfc", [[MEANS[phone], 0] for phone in ["sil", *phones, "sil"] for _ in range(20)]
    )
