"""How English requests are put. Nothing here belongs to one task."""

from __future__ import annotations

import re
from functools import lru_cache

from semdec.languages.english.small_words import phrases_in, words_in
from semdec.languages.phrasing import Phrasing

_ENDING = re.compile(r"(?:'s|(?<!s)s|(?<=\w{3})(?:ing|ed))$")


@lru_cache(maxsize=2**14)
def stem(word: str) -> str:
    """Returns a crude stem, the same for "stop", "stops" and "stopping"."""
    if len(word) <= 3:
        return word
    root = re.sub(r"([^aeiou])\1$", r"\1", _ENDING.sub("", word))
    return re.sub(r"(?<=\w{3})(?:ie|y|e)$", lambda end: "i" * (end[0] != "e"), root)


_SYNONYMS = """
    stop end kill off halt quit cancel disable deactivate shut, leave exit quit end,
    start begin launch activate enable run on open, delete remove erase clear,
    show display list read tell check view see, call phone ring dial, send move transfer,
    change update edit modify adjust, find search locate, buy purchase order, book reserve,
    up increase raise higher louder, down decrease lower reduce quieter, close shut,
    talk speak, continue resume next, create add new, person human somebody someone"""


def _synonyms() -> dict[str, frozenset[str]]:
    groups = [frozenset(map(stem, group)) for group in phrases_in(_SYNONYMS)]
    return {
        word: group.union(*(g for g in groups if word in g)) for group in groups for word in group
    }


_DETERMINERS = words_in("a an the my our your his her their this that these those some any")
_PREPOSITIONS = words_in("to of for from in into on onto at by with about around as")
_COPULAS = words_in("is are was were am isn't aren't wasn't it's there's has had looks seems")

PHRASING = Phrasing(
    # In quick speech the "I" of "may I have" is swallowed.
    requests=phrases_in(
        """i want, i need, i'd like, i would like, i'd love, i wanna, i have to, i must, we want,
        we need, we'd like, we would like, we want to, we need to, we'd like to, can i, could i,
        may i, can we, could we, let me, help me, is it possible to, would it be possible to,
        would you mind, how about, why don't you, it's time to, time to, i'll have, i'll take,
        i was wondering if you could, i'm trying to, i am trying to, you can, also, may have,
        can have, can get"""
    ),
    questions=words_in(
        """did do does should shall is isn't are aren't was were have has had am how how's why when
        who who's whose what what's whats which where where's can could will would may"""
    ),
    questions_of_fact=words_in("did have has had was were why who should shall"),
    enquiries=phrases_in(
        """tell me, show me, show my, read, check, list, know, find out, look up, see if, see my,
        give me the, wondering, curious"""
    ),
    subjects=words_in(
        """i i'm i've i'll we we're we've he he's she she's it it's they they're you you're there
        there's that that's this these those my our the his her someone somebody nobody"""
    ),
    copulas=_COPULAS,
    prohibitions=phrases_in(
        """don't, dont, do not, never, no need, not to, rather not, better not, let's not,
        shouldn't, should not, mustn't, must not, needn't, need not, no longer, avoid, refrain"""
    ),
    idle_negations=phrases_in(
        """don't know, do not know, dont know, don't remember, do not remember, don't recall,
        don't understand, do not understand, don't forget, do not forget, not sure, no idea,
        or not, don't mind, don't recognize, do not recognize"""
    ),
    conditions=words_in(
        """if unless when whenever once until till after before while except later tomorrow tonight
        every daily next soon monday tuesday wednesday thursday friday saturday sunday noon
        midnight morning evening afternoon"""
    ),
    function_words=_DETERMINERS
    | _PREPOSITIONS - {"on"}
    | words_in(
        """i i'm i'd i've i'll me we us you it it's them him there there's that's myself and or so
        then is are was were am be been being do does did have has had will would can could may
        should shall what what's whats which how turn switch put make set get give go let take bring
        want need like know just now also again really very bit little all one something"""
    ),
    determiners=_DETERMINERS,
    prepositions=_PREPOSITIONS,
    particles=words_in("in out on off up down"),
    undoing=words_in(
        """stop cancel end kill halt quit exit abort disable deactivate off delete remove erase
        clear undo revert reverse pause close"""
    ),
    starting=words_in("start begin launch activate enable resume restart"),
    synonyms=_synonyms(),
    conjunctions=phrases_in("and, then, and then, and also, and after that, after that, also"),
    corrections=phrases_in(
        """no, no no, no wait, wait, wait no, sorry, no sorry, i mean, i meant, sorry i mean,
        sorry i meant, no i mean, no i meant, actually, no actually, make that, no make that,
        actually make that, or rather, scratch that, correction"""
    ),
)
