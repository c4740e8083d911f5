"""The files of a tiny acoustic model of each kind, with the phones a, b and silence."""

import io
import struct
import zipfile

import numpy as np

import semdec

GRAMMAR = "#JSGF V1.0;\npublic <say> = (ab {word:first} | ba {word}) [ab];"
LEXICON = b"ab a b\nba b a\n"

_RANDOM = np.random.default_rng(0)


def packed(layout, *values):
    return struct.pack(f"<{layout}", *values)


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def zipped(files, compression=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, compression)
    return file.getvalue()


def _s3(sizes, values):
    header = packed(f"{len(sizes) + 2}i", 0x11223344, *sizes, values.size)
    return b"s3\nendhdr\n" + header + values.astype("<f4").tobytes()


SPHINX = {
    "mdef": b"""0.3
3 n_base
1 n_tri
# base lft rt p attrib tmat states
SIL - - - filler 0 0 N
a - - - n/a 0 1 N
b - - - n/a 0 2 N
a SIL b b n/a 0 3 N
""",
    "feat.params": b"-nfilt 25\n-lowerf 130.5\n-remove_noise yes\n-svspec 0-12/13-25/26-38\n",
    "means": _s3([3, 3, 2, 13, 13, 13], _RANDOM.normal(size=234)),
    "variances": _s3([3, 3, 2, 13, 13, 13], np.full(234, 4)),
    "mixture_weights": _s3([4, 3, 2], np.arange(1, 25)),
    "transition_matrices": _s3([1, 1, 2], np.ones(2)),
    "words.dic": LEXICON,
}
SPHINX_BINARY = SPHINX | {
    "mdef": b"BMDF"
    + packed("12i", 1, 0, 3, 4, 1, 3, 4, 1, 4, 3, 0, 0)
    + b"SIL\0a\0b\0"
    + b"".join(packed("2i4B", n, 0, n == 0, 0, 0, 0) for n in range(3))
    + packed("2i4B", 3, 0, 1, 1, 0, 2)
    + packed("i4H", 4, 0, 1, 2, 3),
    "sendump": packed("i4s3i", 4, b"v 1\0", 0, 2, 4) + bytes(range(24)),
    "feature_transform": _s3([1, 39, 39], np.eye(39)),
}

_KALDI_MODEL = """<TransitionModel> <Topology> <TopologyEntry> <ForPhones> 1 2 3 </ForPhones>
<State> 0 <PdfClass> 0 <Transition> 0 0.5 <Transition> 1 0.5 </State>
<State> 1 </State> </TopologyEntry> </Topology>
<Triples> 3 1 0 0  2 0 1  3 0 2 </Triples>
<LogProbs> [ 0 -0.69 -0.69 -0.69 -0.69 -0.69 -0.69 ] </LogProbs> </TransitionModel>
<DIMENSION> 2 <NUMPDFS> 3
""" + "".join(
    f"<DiagGMM> <WEIGHTS> [ 1 ] <MEANS_INVVARS> [\n {n} 0 ] <INV_VARS> [\n 0.1 0.1 ] </DiagGMM>\n"
    for n in (-1, 0.5, 1)
)
KALDI = {
    "final.mdl": _KALDI_MODEL.encode(),
    "tree": b"""ContextDependency 3 1 ToPdf SE 1 [ 1 ] { CE 0
TE 1 4 ( NULL NULL CE 1 CE 2 ) } EndContextDependency
""",
    "phones.txt": b"<eps> 0\nsil 1\na 2\nb 3\n#0 4\n",
    "mfcc.conf": b"--use-energy=false # C0\n--num-ceps=2\n--num-mel-bins=10\n--low-freq=40.5\n",
    "cmvn_opts": b"--norm-vars=false\n",
    "splice_opts": b"--left-context=1 --right-context=1\n",
    "final.mat": b" [\n 0 0 1 0 0 0\n 0 0 0 1 0 0 ]\n",
    "lexicon.txt": LEXICON,
}


def kaldi_binary(*items):
    """Text is tokens, a list is one of integers, and an array is a matrix."""

    def written(item):
        if isinstance(item, str):
            return f"{item} ".encode()
        if isinstance(item, list):
            return packed(f"bi{len(item)}i", 4, len(item), *item)
        if isinstance(item, np.ndarray):
            kind = b"FM " if item.ndim == 2 else b"FV "
            return kind + b"".join(map(written, item.shape)) + item.astype("<f4").tobytes()
        return packed("bi" if isinstance(item, int) else "bf", 4, item)

    return b"\0B" + b"".join(map(written, items))


_KALDI_GAUSSIAN = (
    "<DiagGMM> <WEIGHTS>", np.ones(1), "<MEANS_INVVARS>", np.ones((1, 2)),
    "<INV_VARS>", np.ones((1, 2)), "</DiagGMM>",
)  # fmt: skip
KALDI_BINARY = KALDI | {
    "final.mdl": kaldi_binary(
        "<TransitionModel> <Topology>", [1, 2, 3], [-1, 0, 0, 0], 1, 2, 0, 2, 0, 0.5, 1, 0.5, -1, 0,
        "</Topology> <Triples>", 3, 1, 0, 0, 2, 0, 1, 3, 0, 2, "</Triples> <LogProbs>",
        np.full(7, -0.69), "</LogProbs> </TransitionModel> <DIMENSION>", 2, "<NUMPDFS>", 3,
        *_KALDI_GAUSSIAN * 3,
    ),
    "tree": kaldi_binary(
        "ContextDependency", 3, 1, "ToPdf SE", 1, [1], "{ CE", 0, "TE", 1, 4, "( NULL NULL CE", 1,
        "CE", 2, ") } EndContextDependency",
    ),
    "final.mat": kaldi_binary(np.eye(2, 6, 2)),
    "meta.json": b'{"features": {"num_ceps": 2, "low_frequency": 20}, "phones": ["a", "b"]}',
}  # fmt: skip

HTK = {
    "macros": b"""~o <STREAMINFO> 1 4 <VECSIZE> 4<NULLD><MFCC_0_D_Z><DIAGC>
~v "wide" <VARIANCE> 4 9.0 9.0 9.0 9.0
~t "loop" <TRANSP> 3
0 1 0
0 0.5 0.5
0 0 0
""",
    "hmmdefs": b"""~s "low" <NUMMIXES> 2
<MIXTURE> 1 0.25 <MEAN> 4 0 -9 0 0 ~v "wide" <GCONST> 3.67
<MIXTURE> 2 0.75 <MEAN> 4 1 -9 0 0 <VARIANCE> 4 9 9 9 9
~s "high" <MEAN> 4 0 5 0 0 ~v "wide"
~h "sil" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~s "low" ~t "loop" <ENDHMM>
~h "a" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~s "high" ~t "loop" <ENDHMM>
~h "b" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 <MEAN> 4 -5 0 0 0 ~v "wide" ~t "loop" <ENDHMM>
""",
    "tiedlist": b"sil\na\nb\nsil-a+b a\na-b+sil b\n",
    "trees": b"""QS 'L_b' { "b-*","x-*" }\n\na[2]\n{\n 0 'L_b' "high" "low"\n}\n""",
    "config": b"""TARGETKIND = MFCC_0
TARGETRATE = 100000.0
HPARM: NUMCEPS = 1 # and C0
NUMCHANS = 12
USEPOWER = T
DELTAWINDOW = 3
""",
    "dict": LEXICON,
}


def _keyword(code, layout="", *values):
    return b":" + struct.pack(f">B{layout}", code, *values)


HTK_BINARY = HTK | {
    "hmmdefs": b"".join(
        b'~h "%s"\n' % name + _keyword(0) + _keyword(4, "h", 3) + _keyword(15, "h", 2)
        + _keyword(20, "h4f", 4, mean, 0, 0, 0) + _keyword(21, "h4f", 4, 9, 9, 9, 9)
        + _keyword(27, "h9f", 3, 0, 1, 0, 0, 0.5, 0.5, 0, 0, 0) + _keyword(2)
        for mean, name in enumerate([b"sil", b"a", b"b"])
    )
}  # fmt: skip

CTC = {
    "tokens.txt": b"<blk> 0\na 1\nb 2\n| 3\n",
    "preprocessor_config.json": b'{"sampling_rate": 8000, "frame_shift": 0.04}',
}
CTC_JSON = {"vocab.json": b'{"<pad>": 0, "a": 1, "b": 2, "|": 3}'}
CTC_PLAIN = {"vocab.txt": b"<blank>\na\nb\n|\n"}

TEXT_MODELS = {"sphinx": SPHINX, "kaldi": KALDI, "htk": HTK, "ctc": CTC}
MODELS = TEXT_MODELS | {
    "binary sphinx": SPHINX_BINARY,
    "binary kaldi": KALDI_BINARY,
    "binary htk": HTK_BINARY,
    "json ctc": CTC_JSON,
    "plain ctc": CTC_PLAIN,
}
FEATURE_COUNTS = {"sphinx": 13, "kaldi": 2, "htk": 4, "ctc": 4}


def write_folder(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


def features(kind):
    return np.random.default_rng(0).normal(0, 3, (20, FEATURE_COUNTS[kind])).astype(np.float32)


def burst():
    """Half a second of noise at 16 kHz, between quieter noise."""
    level = np.repeat([1e-4, 0.1, 1e-4], [4000, 8000, 4000])
    return (level * np.random.default_rng(0).normal(size=16000)).astype(np.float32)


def build_each(folder):
    (grammar := folder / "g.jsgf").write_text(GRAMMAR)
    return {
        kind: semdec.build(grammar, am=write_folder(folder / kind, files))
        for kind, files in TEXT_MODELS.items()
    }
