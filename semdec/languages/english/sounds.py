"""How alike English phones sound, and a rough guess at the phones of any letters."""

from __future__ import annotations

import re

from semdec.languages.language import Phones

_VOWELS = "AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW"
# Two phones are as far apart as the first of these groups that has both.
_GROUPS = {
    0.3: "AA AO,AH IH,AH ER,AA AH,IH IY,EH AE,EH IH,UH UW,AO OW,M N,N NG,S Z,T D,ER R",
    0.5: f"{_VOWELS},P B,K G,F V,TH DH,CH JH SH ZH,P T K,B D G,F TH S,V DH B,D DH,L R W,L OW,Y IY",
}
_DISTANCES = {
    (first, second): distance
    for distance, groups in reversed(_GROUPS.items())
    for group in groups.split(",")
    for first in group.split()
    for second in group.split()
}
# These are the easiest to lose, or to hear where there was nothing.
_FAINT = frozenset({"AH", "IH", "R", "HH", "T", "D", "Y", "W"})
_FAINT_GAP = 0.6

_SPELLINGS = {
    "tion": "SH AH N", "ough": "OW", "tch": "CH", "igh": "AY", "ch": "CH", "sh": "SH", "th": "TH",
    "ph": "F", "ng": "NG", "ck": "K", "qu": "K W", "wh": "W", "ee": "IY", "ea": "IY", "ie": "IY",
    "oo": "UW", "ou": "AW", "ow": "OW", "oa": "OW", "oi": "OY", "oy": "OY", "ai": "EY", "ay": "EY",
    "ey": "IY", "au": "AO", "aw": "AO", "ew": "UW", "er": "ER", "ir": "ER", "ur": "ER",
    "ce": "S EH", "ci": "S IH", "a": "AE", "e": "EH", "i": "IH", "o": "OW", "u": "AH", "y": "IY",
    "c": "K", "h": "HH", "j": "JH", "q": "K", "x": "K S",
}  # fmt: skip
_SPELLING = re.compile("|".join([*_SPELLINGS, r"\w"]))


def phone_distance(first: str | None, second: str | None) -> float:
    if first is None or second is None:
        return _FAINT_GAP if (first or second) in _FAINT else 1.0
    return 0.0 if first == second else _DISTANCES.get((first, second), 1.0)


def rough_phones(word: str) -> Phones:
    letters = re.sub(r"(?<=[aeiou][^aeiouc])e$", "", re.sub(r"([^aeiou])\1", r"\1", word))
    spelled = (_SPELLINGS.get(part, part.upper()) for part in _SPELLING.findall(letters))
    return tuple(" ".join(spelled).split())
