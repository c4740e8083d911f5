"""How alike two words sound, from their letters. Most spellings are more regular than English."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache

from semdec.languages.general.pack import pack_of
from semdec.languages.language import Phones

# Two phones are as far apart as the first of these groups that has both. In a pack's rules, "S"
# is the sound of "sh", "Z" its voiced twin, "X" that of "loch", and capital vowels are nasal.
_GROUPS = {
    0.3: "mn,sz,td,ei,ou,iy,ij,vw,Aa,Oo,Ee,AO,AE,ао,еи,ея,еэ,иы,ий,мн,сз,тд,шщ",
    0.5: "aeiouyøAEO,pb,kg,fv,ptk,bdg,bv,fs,sS,SZ,kX,gX,hX,rX,lr,аеиоуыэюя,пб,кг,фв,шж,лр,сц",
}
_DISTANCES = {
    (first, second): distance
    for distance, groups in reversed(_GROUPS.items())
    for group in groups.split(",")
    for first in group
    for second in group
}
_FAINT, _FAINT_GAP = "ehrtdjwьъй", 0.6
_ACCENT = 0.3


@lru_cache(maxsize=2**16)
def rough_phones(word: str, code: str) -> Phones:
    letters = word.replace("'", "")
    for pattern, replacement in _rules(code):
        letters = pattern.sub(replacement, letters)
    # A Korean syllable is several letters.
    letters = re.sub("[가-힣]", lambda found: unicodedata.normalize("NFD", found[0]), letters)
    return tuple(re.sub(r"(.)\1+", r"\1", letters))


@cache
def phone_distance(first: str | None, second: str | None) -> float:
    if first is None or second is None:
        return _FAINT_GAP if (first or second or "") in _FAINT else 1.0
    bare, other = (unicodedata.normalize("NFD", phone)[0] for phone in (first, second))
    if bare == other:
        return _ACCENT * (first != second)
    return _DISTANCES.get((bare, other), 1.0)


@cache
def _rules(code: str) -> list[tuple[re.Pattern[str], str]]:
    return [(re.compile(pattern), replacement) for pattern, replacement in pack_of(code).sounds]
