from hypothesis import given
from hypothesis import strategies as st

from semdec.lexicon.g2p.alignment import align


def aligned(entries):
    graphones, sequence, lengths = align(entries)
    numbers = iter(sequence)
    return [[graphones[next(numbers)] for _ in range(length)] for length in lengths]


def test_silent_letters_and_letters_of_two_phones_are_found():
    sounds = {"a": ("A",), "t": ("T",), "o": ("O",), "x": ("K", "S"), "h": ()}
    words = ["at", "to", "ax", "ox", "tax", "hat", "hot", "oh", "hoax", "tot", "xa", "oath"]
    entries = [(word, sum(map(sounds.get, word), ())) for word in words]
    assert aligned(entries) == [[(letter, sounds[letter]) for letter in word] for word in words]


def test_a_rare_abbreviation_is_left_out():
    entries = [("at", ("A", "T"))] * 30 + [("t", ("T", "O", "N"))]
    assert align(entries).graphones == [("a", ("A",)), ("t", ("T",))]


@given(st.lists(st.tuples(st.text("abc", min_size=2), st.text("PQR", min_size=1, max_size=4))))
def test_graphones_add_up_to_their_entries(entries):
    entries = [(word, tuple(phones)) for word, phones in entries]
    assert entries == [
        ("".join(letter for letter, _ in word), sum((sound for _, sound in word), ()))
        for word in aligned(entries)
    ]
