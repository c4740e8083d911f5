"""When the open transcript may be acted on, in place of G's best sentence."""

from __future__ import annotations

from semdec.acceptance.evidence import Findings
from semdec.acceptance.thresholds import THRESHOLDS
from semdec.languages.language import Language
from semdec.results import Result


def drops_a_conjunction(findings: Findings, language: Language) -> bool:
    """Then what G made of the words may be two commands run together."""
    return any(
        (word,) in language.phrasing().conjunctions for d in findings.audible for word in d.heard
    )


def is_misheard(
    from_transcript: Result, from_g: Result, findings: Findings, language: Language
) -> bool:
    """Whether it differs from G's sentence, which was refused, only in what Whisper gets wrong."""
    if from_transcript.intent != from_g.intent:
        return False
    # A small word that is no harmless opening, such as "then", may have been "don't".
    small = language.phrasing().function_words
    if findings.audible and all(
        d.is_first and d.is_stray and len(d.heard) == 1 and d.heard[0] in small
        for d in findings.audible
    ):
        return True
    is_lost = {s.name for s in from_g.slots} - {s.name for s in from_transcript.slots}
    return bool(is_lost) and any(
        d.is_at_value and d.heard and d.distance < THRESHOLDS.misheard_share * d.chosen_phones
        for d in findings.audible
    )
