"""CMUdict in the phones of another English model."""

from __future__ import annotations

from collections.abc import Collection, Container
from functools import lru_cache
from itertools import chain
from pathlib import Path

from semdec.lexicon.dictionary import Dictionary, Pronunciation, read_dictionary

# Each ARPAbet phone's spellings in IPA, likeliest first. A space parts a sequence of phones.
_IPA = {
    "AA": "ɑ,ɑː,a", "AE": "æ", "AH": "ə,ʌ,ɐ", "AO": "ɔ,ɔː,ɒ", "AW": "aʊ,aw,a ʊ",
    "AY": "aɪ,aj,a ɪ", "B": "b", "CH": "tʃ,t͡ʃ,ʧ,t ʃ", "D": "d", "DH": "ð", "EH": "ɛ",
    "ER": "ɝ,ɚ,ɜː,ɜ,ə ɹ", "EY": "eɪ,ej,e ɪ,e", "F": "f", "G": "ɡ,g", "HH": "h", "IH": "ɪ",
    "IY": "i,iː", "JH": "dʒ,d͡ʒ,ʤ,d ʒ", "K": "k", "L": "l,ɫ", "M": "m", "N": "n", "NG": "ŋ",
    "OW": "oʊ,ow,o ʊ,əʊ,o", "OY": "ɔɪ,ɔj,ɔ ɪ", "P": "p", "R": "ɹ,r", "S": "s", "SH": "ʃ",
    "T": "t", "TH": "θ", "UH": "ʊ", "UW": "u,uː,ʉː", "V": "v", "W": "w", "Y": "j", "Z": "z",
    "ZH": "ʒ",
}  # fmt: skip
# A model may lack a rare phone or two, and then loses only the words that have them.
_MOST_MISSING = 4


def cmudict_in(phones: Collection[str], cmudict: Path) -> Dictionary:
    """Empty unless the phones are ARPAbet, in any case and with or without stress, or IPA."""
    names = {phone.lower(): phone for phone in phones}
    mapping = max(_arpabet_mapping(names), _ipa_mapping(set(phones)), key=len)
    if len(mapping) < len(_IPA) - _MOST_MISSING:
        return {}
    dictionary = _read_cmudict(cmudict)
    if all(mapping.get(phone) == (phone,) for phone in _IPA):
        return dict(dictionary)
    mapped = {
        word: [
            tuple(chain(*map(mapping.__getitem__, way)))
            for way in ways
            if mapping.keys() >= set(way)
        ]
        for word, ways in dictionary.items()
    }
    return {word: ways for word, ways in mapped.items() if ways}


@lru_cache(maxsize=1)
def _read_cmudict(path: Path) -> Dictionary:
    """Kept for the process's next build, since reading it is half the work of a small one."""
    return read_dictionary(path, _IPA)


def _arpabet_mapping(names: dict[str, str]) -> dict[str, Pronunciation]:
    """This CMUdict has no stress. AH and ER are mostly unstressed, and the other vowels not."""
    mapping: dict[str, Pronunciation] = {}
    for phone in _IPA:
        stresses = ("", "0", "1") if phone in ("AH", "ER") else ("", "1", "0")
        if found := [names[name] for s in stresses if (name := phone.lower() + s) in names]:
            mapping[phone] = (found[0],)
    return mapping


def _ipa_mapping(phones: set[str]) -> dict[str, Pronunciation]:
    mapping: dict[str, Pronunciation] = {}
    for phone, spellings in _IPA.items():
        ways = [tuple(spelling.split()) for spelling in spellings.split(",")]
        if found := [way for way in ways if phones.issuperset(way)]:
            mapping[phone] = found[0]
    return mapping


def with_positions(way: Pronunciation, symbols: Container[str]) -> Pronunciation:
    """Kaldi's names for the phones of a word, such as ``K_B``, where the table has them."""
    suffixes = "S" if len(way) == 1 else "B" + "I" * (len(way) - 2) + "E"
    marked = (f"{phone}_{suffix}" for phone, suffix in zip(way, suffixes, strict=False))
    return tuple(
        name if name in symbols else phone for name, phone in zip(marked, way, strict=True)
    )
