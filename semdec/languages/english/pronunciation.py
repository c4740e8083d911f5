"""English sounds: CMUdict's phones in other phone sets, and the endings of words."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

from semdec.languages.language import DictionaryFile, Inflection, Phones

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
ARPABET = frozenset(_IPA)
# A model may lack a rare phone or two, and then loses only the words that have them.
_MOST_MISSING = 4

_SIBILANTS = {"S", "Z", "SH", "ZH", "CH", "JH"}
_VOICELESS = {"P", "T", "K", "F", "TH"}
_CONSONANTS = re.compile(r"[b-df-hj-np-tv-xz]+")
# A shorter word that ends in "s" is more likely initials.
_SHORTEST_PLURAL = 4


def cmudict_for(phones: Collection[str], path: Path) -> DictionaryFile | None:
    """Returns CMUdict mapped to the phones, or None unless they are ARPAbet or IPA."""
    names = {phone.lower(): phone for phone in phones}
    mapping = max(_arpabet_mapping(names), _ipa_mapping(set(phones)), key=len)
    if len(mapping) < len(_IPA) - _MOST_MISSING:
        return None
    return DictionaryFile(
        path, ARPABET, mapping, {"apr": ("EY", "P", "R"), "jul": ("JH", "UW", "L")}
    )


def _arpabet_mapping(names: dict[str, str]) -> dict[str, Phones]:
    """Maps CMUdict's phones, which lack stress here: AH and ER prefer none, other vowels some."""
    mapping: dict[str, Phones] = {}
    for phone in _IPA:
        stresses = ("", "0", "1") if phone in ("AH", "ER") else ("", "1", "0")
        if found := [names[name] for s in stresses if (name := phone.lower() + s) in names]:
            mapping[phone] = (found[0],)
    return mapping


def _ipa_mapping(phones: set[str]) -> dict[str, Phones]:
    mapping: dict[str, Phones] = {}
    for phone, spellings in _IPA.items():
        ways = [tuple(spelling.split()) for spelling in spellings.split(",")]
        if found := [way for way in ways if phones.issuperset(way)]:
            mapping[phone] = found[0]
    return mapping


def inflections(word: str) -> list[Inflection]:
    """Returns the word's readings as a possessive or a plural."""
    found = []
    if word.endswith("'s"):
        found.append(Inflection(word.removesuffix("'s"), _s_after, may_guess_stem=True))
    elif word.endswith("'"):
        found.append(Inflection(word.removesuffix("'"), lambda _: (), may_guess_stem=True))
    if len(word) >= _SHORTEST_PLURAL and word.endswith("s") and not word.endswith("ss"):
        found.append(Inflection(word.removesuffix("s"), _s_after, may_guess_stem=False))
    return found


def has_only_consonants(word: str) -> bool:
    return bool(_CONSONANTS.fullmatch(word))


def _s_after(stem: Phones) -> Phones:
    if stem[-1] in _SIBILANTS:
        return ("IH", "Z")
    return ("S",) if stem[-1] in _VOICELESS else ("Z",)
