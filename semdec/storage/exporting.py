"""Writing a model's network for another toolkit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from semdec.errors import UsageError
from semdec.files.whole_files import write_whole
from semdec.graphs.formats.arpa_export import arpa_files
from semdec.graphs.formats.dot_export import dot_text
from semdec.graphs.formats.slf_export import slf_files
from semdec.graphs.pynini_check import require_pynini
from semdec.storage.parts import ModelParts


def export(parts: ModelParts, format: str, folder: Path) -> list[Path]:
    contents = {folder / name: content for name, content in _files(parts, format).items()}
    for path, content in contents.items():
        write_whole(path, content)
    return list(contents)


def _files(parts: ModelParts, format: str) -> Mapping[str, str | bytes]:
    network, language = parts.network, parts.interpreter.language
    if format == "dot":
        return {"network.dot": dot_text(network)}
    if format not in ("slf", "arpa", "kaldi"):
        raise UsageError(f"format must be slf, arpa, kaldi or dot, not {format!r}")
    if not (parts.lexicon and parts.speech):
        raise UsageError(
            f"{format} needs pronunciations, which this model lacks: it was built with no acoustic "
            "model or from an HCLG, or it lost the Viterbi search when its lists were replaced"
        )
    words, silence, pause, phone_symbols, _ = parts.lexicon
    if format == "slf":
        return slf_files(network, words, silence, pause, language)
    if format == "arpa":
        return arpa_files(network, words, silence, language)
    require_pynini("exporting to Kaldi")
    from semdec.graphs.formats.kaldi_export import hclg_bytes, lang_files

    lang = lang_files(network, parts.speech.symbols, words, silence, phone_symbols)
    # Another decoder has no sensitivity setting, so the costs of our default one are built in.
    hclg = parts.speech.hclg
    graph = replace(hclg, cost=hclg.cost + hclg.of_arcs(parts.speech.symbol_costs()))
    return lang | {"HCLG.fst": hclg_bytes(graph, parts.speech.pdfs)}
