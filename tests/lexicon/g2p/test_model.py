import random
from itertools import product

import jiwer

from semdec.lexicon.g2p.model import G2P, LONGEST_WORD, aligned


def held_out(dictionary, count):
    """A G2P, and the entries that it has not seen."""
    unseen = {word: dictionary[word] for word in random.Random(1).sample(sorted(dictionary), count)}
    return G2P(
        aligned({word: dictionary[word] for word in dictionary if word not in unseen})
    ), unseen


def test_phone_error_on_unseen_english_words(cmudict):
    g2p, unseen = held_out(cmudict, 2000)
    references = [" ".join(pronunciations[0]) for pronunciations in unseen.values()]
    assert jiwer.wer(references, [" ".join(g2p.guess(word)) for word in unseen]) < 0.08


def test_rules_that_depend_on_the_next_letter_are_learnt():
    syllables = {"ca": "k a", "ci": "tʃ i", "chi": "k i", "xa": "k s a", "ni": "n i", "ha": "a"}
    dictionary = {
        "".join(word): [tuple(" ".join(map(syllables.get, word)).split())]
        for word in product(syllables, repeat=3)
    }
    g2p, unseen = held_out(dictionary, 30)
    assert {word: [g2p.guess(word)] for word in unseen} == unseen


def test_a_script_of_syllables_is_learnt():
    syllables = {"한": ("h", "a", "n"), "국": ("g", "u", "k"), "말": ("m", "a", "l"), "이": ("i",)}
    dictionary = {
        "".join(word): [sum(map(syllables.get, word), ())] for word in product(syllables, repeat=3)
    }
    g2p, unseen = held_out(dictionary, 10)
    assert {word: [g2p.guess(word)] for word in unseen} == unseen


def test_what_cannot_be_guessed_has_no_phones():
    g2p = G2P(aligned({"ab": [("A", "B")], "w": [tuple("DABLYU")], "c" * 5000: [("C",) * 5000]}))
    assert g2p.guess("a" * LONGEST_WORD)
    for word in ["", "z", "aw", "c", "a" * (LONGEST_WORD + 1)]:
        assert g2p.guess(word) == ()
    assert G2P(aligned({})).guess("a") == G2P(aligned({})).guess("") == ()
