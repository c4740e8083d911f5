"""The named numbers that the scorer weighs.

A model file stores a weight under each name. So a name's definition is never changed: a better
feature gets a new name. `python -m benchmarks.ablation` shows what each is worth.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any, Generic, Literal, NamedTuple, TypeVar

from semdec.acceptance.evidence import (
    Evidence,
    Presence,
    SoundFit,
    Stretch,
    TranscriptMatch,
    Voicing,
    total,
)
from semdec.nlu.wording.likeness import Likeness
from semdec.nlu.wording.outline import Mood
from semdec.results import Seconds

T = TypeVar("T")
FOR: Literal[1] = 1
AGAINST: Literal[-1] = -1


class Feature(NamedTuple, Generic[T]):
    sign: Literal[1, -1]
    """Whether more of it speaks `FOR` acceptance or `AGAINST`. A fit keeps to that."""
    measure: Callable[[T], float]


Features = Mapping[str, Feature[Any]]


def _sound(evidence: Evidence) -> SoundFit:
    assert evidence.sound
    return evidence.sound


def _in_spreads(score: float, fit: SoundFit) -> float:
    """Returns a score on a scale that suits any acoustic model, and within bounds."""
    words = total(fit.words)
    spread_of_a_tenth_second = max(words.spread, 1e-3) / max(10 * words.length, 1e-3)
    return min(max(score / spread_of_a_tenth_second, -3.0), 3.0)


def _worst_shortfall(words: Iterable[Stretch], fit: SoundFit, grace: Seconds = 0.0) -> float:
    """Returns the highest shortfall a second. `grace` spares short words, which are barely said."""
    return _in_spreads(max(word.shortfall / (word.length + grace) for word in words) / 2, fit)


def _oddest_shortfall(words: Iterable[Stretch], fit: SoundFit) -> float:
    """Returns how far one word's shortfall stands out from that of the whole path."""
    whole = total(fit.words)
    usual = whole.shortfall / whole.length
    excesses = ((word.shortfall - usual * word.length) / math.sqrt(word.length) for word in words)
    return _in_spreads(max(excesses), fit)


def _speech_in(stretch: Stretch, fit: SoundFit) -> float:
    """Returns about how many tenths of a second of speech a stretch has, as a logarithm."""
    words = total(fit.words)
    return math.log1p(10 * words.length * max(stretch.voice, 0) / max(words.voice, 1e-3))


def _of_sound(sign: Literal[1, -1], measure: Callable[[SoundFit], float]) -> Feature[Evidence]:
    return Feature(sign, lambda evidence: measure(_sound(evidence)))


def _alike_letters(evidence: Evidence) -> float:
    """Counts the spelled letters that differ from another in one faint sound, as a logarithm."""
    frames = [clause.frame for clause in evidence.clauses]
    letters = frames[0].language.small_words().alike_letters
    return math.log1p(sum(w.word in letters for frame in frames for w in frame.words if w.label))


OF_SOUND: dict[str, Feature[Evidence]] = {
    "certainty": Feature(FOR, lambda e: -math.log(max(1 - (e.posterior or 0), 1e-5)) / 5),
    "free text": Feature(AGAINST, lambda e: e.has_free_text),
    "letters that sound alike": Feature(AGAINST, _alike_letters),
    "shortfall": _of_sound(AGAINST, lambda f: _worst_shortfall([total(f.words)], f)),
    "worst word": _of_sound(AGAINST, lambda f: _worst_shortfall(f.words, f, 0.1)),
    "worst key word": _of_sound(AGAINST, lambda f: _worst_shortfall(f.key_words, f, 0.03)),
    "odd word": _of_sound(AGAINST, lambda f: _oddest_shortfall(f.words, f)),
    "odd key word": _of_sound(AGAINST, lambda f: _oddest_shortfall(f.key_words, f)),
    "speech before": _of_sound(AGAINST, lambda f: _speech_in(f.before, f)),
    "speech after": _of_sound(AGAINST, lambda f: _speech_in(f.after, f)),
    "speech elsewhere": _of_sound(AGAINST, lambda f: _speech_in(f.elsewhere, f)),
    "a word after": _of_sound(AGAINST, lambda f: min(max(_speech_in(f.after, f) - 1, 0), 1)),
    "length": _of_sound(FOR, lambda f: math.log(min(total(f.words).length, 5.0))),
    # One word has few frames in which to beat the garbage, so its posterior is seldom near 1.
    "a lone word": _of_sound(FOR, lambda f: len(f.words) == 1),
    "voice": _of_sound(FOR, lambda f: 3 * total(f.words).voice / max(total(f.words).spread, 1e-3)),
}
"""Features for whether the Viterbi search heard the right words."""

OF_VOICING: dict[str, Feature[Voicing]] = {
    "voice": Feature(FOR, lambda v: min(max(v.voice, -1.0), 2.0)),
    "talk": Feature(AGAINST, lambda v: max(v.talk - 2.0, 0.0)),
}
"""Features for whether a sound that the Viterbi search refuses may still be a command."""


def _match(evidence: Evidence) -> TranscriptMatch:
    assert evidence.match
    return evidence.match


def _presence(evidence: Evidence) -> Presence:
    assert evidence.presence
    return evidence.presence


def _worst_regret(regrets: Iterable[float]) -> float:
    """Returns the highest, bounded so that one feature cannot outweigh all the others."""
    return min(max(regrets, default=0.0), 15.0) / 5


def _doubt(log_probabilities: Sequence[float]) -> float:
    return math.log1p(max(-fmean(log_probabilities or [-5.0]), 0.0))


def _regret_in_a_difference(evidence: Evidence) -> float:
    """A long stretch gathers regret even when it is only misheard, so it is discounted."""
    return _worst_regret(
        d.regret * min(d.distance, 1) / (1 + d.chosen_phones / 10) for d in evidence.differences
    )


def _distance_in_a_value(evidence: Evidence) -> float:
    return math.log1p(max((d.distance for d in evidence.differences if d.slot), default=0))


def _loud_stray_words(evidence: Evidence) -> float:
    """Whisper is as happy to stop before more words as after them, so they bring no regret."""
    return math.log1p(sum(d.distance * d.loudness for d in evidence.differences if d.is_stray))


def _doubt_in_free_text(evidence: Evidence) -> float:
    return evidence.has_free_text * _doubt(sorted(_presence(evidence).log_probabilities)[:1])


OF_TRANSCRIPT: dict[str, Feature[Evidence]] = {
    "worst regret": Feature(AGAINST, lambda e: _worst_regret([_match(e).worst_regret])),
    "regret in a difference": Feature(AGAINST, _regret_in_a_difference),
    "regret in a value": Feature(
        AGAINST, lambda e: _worst_regret(d.regret for d in e.differences if d.slot)
    ),
    "sound share": Feature(
        AGAINST, lambda e: min(_match(e).distance / max(_match(e).phones, 1), 1.5)
    ),
    "distance in a value": Feature(AGAINST, _distance_in_a_value),
    "another number": Feature(AGAINST, lambda e: any(d.has_number for d in e.differences)),
    "loud stray words": Feature(AGAINST, _loud_stray_words),
    # For the same distance, noise and accents make many small differences, and a near miss one.
    "scatter": Feature(FOR, lambda e: math.log1p(len(_match(e).differences))),
    "doubt in free text": Feature(AGAINST, _doubt_in_free_text),
    "surprise": Feature(AGAINST, lambda e: min(max(_match(e).surprise - 4, 0), 8) / 4),
    "close rival": Feature(AGAINST, lambda e: math.sqrt(max(e.rivals.values(), default=0))),
    "describes a sound": Feature(AGAINST, lambda e: math.exp(_presence(e).description)),
    "Viterbi posterior": Feature(FOR, lambda e: e.posterior or 0.0),
    "Viterbi result": Feature(FOR, lambda e: e.viterbi_agrees),
    "Viterbi confidence": Feature(FOR, lambda e: e.viterbi_confidence * e.viterbi_agrees),
    "letters heard otherwise": Feature(
        AGAINST, lambda e: _alike_letters(e) * (e.posterior is not None and not e.viterbi_agrees)
    ),
    "letters that sound alike": Feature(AGAINST, _alike_letters),
}
"""Features for whether the Whisper search heard the right words."""

OF_PRESENCE: dict[str, Feature[Evidence]] = {
    "no speech": Feature(AGAINST, lambda e: max(_presence(e).no_speech, -6.0)),
    "describes a sound": Feature(AGAINST, lambda e: max(_presence(e).description, -10.0)),
    "doubt": Feature(AGAINST, lambda e: _doubt(_presence(e).log_probabilities)),
    # Whisper grows sure of an invention as it goes on, so the mean doubt of a long one is low.
    "length": Feature(AGAINST, lambda e: math.log1p(min(len(_presence(e).log_probabilities), 10))),
    "Viterbi result": Feature(FOR, lambda e: e.viterbi_confidence > 0),
}
"""Features for whether Whisper's transcript is of speech, and not invented."""


def _new_last_word(likeness: Likeness) -> float:
    """In a short sentence, the last word is the object, as in "i lost my passport"."""
    keys = likeness.outline.keys
    return (max(keys) in likeness.novel) * min(2 / len(keys), 1) if keys else 0.0


def _is_new_statement(likeness: Likeness) -> bool:
    return likeness.outline.mood is Mood.STATEMENT and not likeness.profile.moods[Mood.STATEMENT]


OF_WORDING: dict[str, Feature[Likeness]] = {
    "new words": Feature(AGAINST, lambda w: w.novel_share),
    "new words in a short order": Feature(
        AGAINST, lambda w: w.profile.strictness * math.log1p(len(w.novel))
    ),
    "lacking words": Feature(AGAINST, lambda w: w.lacked),
    "a word replaced": Feature(
        AGAINST, lambda w: w.profile.strictness * bool(w.novel and w.lacked)
    ),
    "a common word": Feature(FOR, lambda w: w.profile.commonest_share(w.outline)),
    "a new last word": Feature(AGAINST, _new_last_word),
    "a statement": Feature(AGAINST, _is_new_statement),
    # These are 0 in a model with no sentence encoder.
    "nearest example": Feature(FOR, lambda w: 5 * w.closeness.nearest),
    "near examples, against the corpus's own": Feature(
        FOR, lambda w: 5 * (w.closeness.near - w.closeness.usual)
    ),
    "lead over other intents": Feature(
        FOR, lambda w: 5 * min(w.closeness.nearest - w.closeness.rival, 0.3)
    ),
}
"""Features for whether some words mean the intent that they were given."""
