"""Every hand-set number that decides between ``ok`` and ``no_match``.

Costs are negative natural logarithms, as on a graph's arcs. Acoustic scores are unscaled
log-likelihoods. "Leniency" is the sensitivity as log odds: 0 by default, and infinite at 1.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from semdec.results import Seconds


@dataclass(frozen=True)
class Thresholds:
    # The garbage paths, which compete with G in the Viterbi search.

    garbage_cost: float = 3.5
    """Of each phone of speech that is no part of a command."""
    garbage_cost_in_transcription: float = 8.0
    """Where only words are wanted, garbage must not swallow a short one at either end."""
    giving_up_cost: float = 10.0
    """Of leaving a command unfinished, which rejects it."""
    aside_cost: float = 6.0
    """Of a harmless phrase beside a command, such as "thank you"."""
    rival_cost: float = 4.0
    """Of a phrase before a command that rejects it, such as "don't"."""
    substitute_cost: float = 3.0
    """Of an opposite or another number, beyond that of the grammar's own word."""
    garbage_cost_per_leniency: float = 0.5
    giving_up_cost_per_leniency: float = 1.0
    most_garbage_leniency: float = 100.0
    """A grammar may ask for garbage, so its cost stays finite even with rejection off."""

    # Leniency that a model adds to the user's.

    other_models_leniency: float = 2.0
    """These thresholds were set on the default acoustic model. Most others fit less closely."""
    own_transcription_leniency: float = 40.0
    """Plain transcription with one's own model should come out as its toolkit would give it."""

    least_posterior: float = 0.02
    """Where no weights are fitted, a Viterbi path is no match if its meaning is less likely."""

    clear_word: float = 0.5
    """With Whisper, a stray word or an opposite rejects a command outright if it is this likely."""
    stray_phones: int = 4
    stray_loudness: float = 0.8
    """So do stray words that are unclear, if they are this long and nearly as loud as the rest."""
    longer_value: float = 2.0
    """And a clear word in a value's place that has this many phones more."""
    misheard_share: float = 0.6
    """Words that differ from a value in fewer of its phones may be that value, misheard."""
    far_phones: float = 5.0
    """Unless the Viterbi search agrees, a value or a sentence that differs in more of its phones is
    refused if they are this many. So is a sentence that leaves out this many loud ones..."""
    another_value: float = 2.5
    """...and a value that differs by this many from clear words in its place."""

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

    # "Voice" is how much better a frame fits some phone than it fits silence or noise.

    voice_of_a_syllable: Mapping[str, float] = field(
        default_factory=lambda: {"gaussians": 4.5, "network": 3.0, "blend": 7.5}
    )
    """By kind of scores. A stream reports a sound only if some frames in a row average this."""
    voice_of_words: Mapping[str, float] = field(
        default_factory=lambda: {"gaussians": 1.2, "network": 1.8, "blend": 2.8}
    )
    """In noise alone every phone fits about equally, so a path's words must average this."""
    voice_per_leniency: float = 0.2
    syllable_frames: int = 30
    voice_to_ask_whisper: float = 0.35
    """A stream asks Whisper about a sound only if it has this share of a syllable's voice."""
    parting_pause: Seconds = 0.4
    """A sound beyond a pause this long is less likely to be part of the same sentence."""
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
