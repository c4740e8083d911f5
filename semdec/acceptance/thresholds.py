"""Every hand-set number that decides between ``ok`` and ``no_match``.

Costs are negative natural logarithms, as on a graph's arcs. Acoustic scores are unscaled
log-likelihoods. "Leniency" is the sensitivity as log odds: 0 by default, and infinite at 1.
"""

from __future__ import annotations

from dataclasses import dataclass

from semdec.results import Seconds


@dataclass(frozen=True)
class Thresholds:
    # The garbage paths, which compete with G in the Viterbi search.

    garbage_cost: float = 3.0
    """Of each phone of speech that is no part of a command."""
    garbage_cost_in_transcription: float = 8.0
    """Where only words are wanted, garbage must not swallow a short one at either end."""
    giving_up_cost: float = 8.0
    """Of leaving a command unfinished, which rejects it."""
    garbage_cost_per_leniency: float = 0.5
    giving_up_cost_per_leniency: float = 1.0
    most_garbage_leniency: float = 100.0
    """A grammar may ask for garbage, so its cost stays finite even with rejection off."""

    # Leniency that a model adds to the user's.

    other_models_leniency: float = 3.0
    """These thresholds were set on the default acoustic model. Most others fit less closely."""
    own_transcription_leniency: float = 40.0
    """Plain transcription with one's own model should come out as its toolkit would give it."""

    least_posterior: float = 0.02
    """The Viterbi search's result is no match if its meaning is less likely than this."""

    clear_word: float = 0.5
    """With Whisper, a stray word or an opposite rejects a command outright if it is this likely."""
    stray_phones: int = 4
    stray_loudness: float = 0.8
    """So do stray words that are unclear, if they are this long and nearly as loud as the rest."""
    misheard_share: float = 0.6
    """Words that differ from a value in fewer of its phones may be that value, misheard."""

    # Otherwise fitted weights decide. These only choose the reason that is given, and are in phones
    # by which the transcript differs from the nearest command.

    out_of_scope_share: float = 0.35
    """Of the command's phones. If more differ outside its values, it was not meant at all."""
    longest_value: int = 12
    """Nor was it, if this many more were heard than a value has."""
    telling_distance: float = 1.0
    """A smaller difference is more likely a mishearing than another word."""

    # Intents that are switched off.

    switched_off_cost: float = 8.0
    """They stay in the search at this cost, so that saying one gives no match rather than the
    nearest intent that is on."""
    switched_off_margin: float = 0.1
    """Where a classifier alone decides, an intent that is on wins only from this close behind."""
    switched_off_lead: float = 2.0
    """Likewise, in nats, where the examples have a say too."""

    # Each word's score against the background: the best phone state of each of its frames.
    # Scores are for one frame, unless they say otherwise.

    usual_shortfall: float = 2.5
    """How far a word that was really said falls below the background. Less counts as evidence."""
    worst_shortfall: float = 5.5
    """One word that falls further below it rejects the command."""
    frames_of_grace: int = 5
    """A word is judged as if it had this many perfect frames more: "a" is often barely said."""
    squeezed_frames: int = 15
    """The search hides a word that nobody said by making it about this short."""
    worst_shortfall_if_squeezed: float = 4.0
    """For a value or a last word that short, in place of `worst_shortfall` and the grace."""
    least_evidence: float = 22.0
    """What all the words' evidence must add up to, after stray speech is paid for."""
    stray_cost: float = 1.0
    """The evidence that a frame of garbage takes away."""
    shortfall_per_leniency: float = 0.2
    """The share by which each step of leniency widens the shortfalls."""

    # "Voice" is how much better a frame fits some phone than it fits silence or noise.

    voice_of_stray_speech: float = 8.0
    """Garbage with less voice than this is partly clatter, and costs less in proportion."""
    least_voice: float = 2.0
    """In noise alone every phone fits about equally, so the words must average this much."""
    voice_of_a_syllable: float = 4.5
    """A stream reports a sound only if some `syllable_frames` in a row average this much."""
    syllable_frames: int = 30
    more_voice_if_denoised: float = 1.6
    """A denoiser makes even a hum a little like speech, so it multiplies the two above."""
    voice_to_ask_whisper: float = 0.5
    """A stream asks Whisper about a sound only if it has this share of a syllable's voice."""
    shortest_utterance: Seconds = 0.25
    """In a stream, a shorter sound that is no command is a click, and gets no result."""

    # A learned model holds a sentence against its examples, by fitted weights.

    examples_to_loosen: int = 8
    """With this many examples an intent, the weights are loosened until they admit them..."""
    oddest_examples: float = 0.5
    """...each held out in turn, but for this many an intent."""
    terse_words: float = 3.0
    """If an intent's examples average no more words of meaning than this, each of them counts."""
    objected_probability: float = 0.05
    """The most that a sentence can have if a small word speaks against it."""
    near_probability: float = 0.2
    """A refused sentence that is at least this likely to mean an intent is not out of scope."""
    growing_novelty: float = 0.2
    """Speech may give a new value to a slot with no list, if this share of its values are new."""

    # Without examples, as in a file of version 1, typed text competes with a bag of words.

    bag_of_words_handicap: float = 14.0
    """The bag of words wins only by this much..."""
    bag_of_words_handicap_per_word: float = 3.0
    """...or, in a short sentence, by this much for each word and for the end."""

    # A slot is required if enough of its intent's sentences all have it.

    sentences_to_require: int = 30
    """After this many, about 3% of new sentences would lack it."""
    share_to_require: float = 0.1
    """A small corpus was written to show each form of a command, so this share of it will do..."""
    fewest_to_require: int = 4
    """...but no fewer than these."""


THRESHOLDS = Thresholds()
