"""Orders an N-best list by its first-pass scores and a rescoring model's."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import NamedTuple

from semdec.errors import UsageError
from semdec.languages.language import Language
from semdec.research.rescoring.lists import NBestList
from semdec.research.rescoring.sentence_model import SentenceModel
from semdec.results import Alternative


@dataclass(frozen=True, kw_only=True)
class Weights:
    weight: float
    """The weight of the rescoring model's log probability."""
    graph_weight: float
    acoustic_scale: float | None = None
    """None for the list's default scale."""
    word_penalty: float = 0.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if value is not None and not abs(value) < 1e6:
                raise UsageError(f"{name} is out of range: {value}")
            if value is not None and value < 0 and name != "word_penalty":
                raise UsageError(f"{name} must be 0 or more, not {value}")


class Rescored(NamedTuple):
    entry: Alternative
    log_probability: float
    total: float


def rerank(
    listed: NBestList,
    model: SentenceModel,
    weights: Weights,
    language: Language,
    state: str | None = None,
) -> list[Rescored]:
    """Returns the entries, best first, less rejected ones: a word model cannot score garbage."""
    if listed.first_pass.status != "ok":
        return []
    scale = listed.acoustic_scale if weights.acoustic_scale is None else weights.acoustic_scale
    rescored = []
    for entry in listed.entries:
        if entry.result.status == "ok":
            words = language.spoken_words(entry.result.text)
            log_probability = float(model.log_probabilities(words, listed.state or state).sum())
            total = (
                scale * entry.acoustic_score
                - weights.graph_weight * entry.graph_cost
                + weights.weight * log_probability
                - weights.word_penalty * len(words)
            )
            rescored.append(Rescored(entry, log_probability, total))
    return sorted(rescored, key=lambda scored: -scored.total)
