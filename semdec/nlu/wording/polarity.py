"""Whether a sentence asks for the reverse of what an intent's examples ask for.

A sentence encoder hardly tells "lock" from "unlock" or "don't lock", so words must. Each test gives
way if the examples do the same, as "don't wake me up" may.
"""

from __future__ import annotations

from semdec.nlu.wording.outline import Mood, Outline, is_slot
from semdec.nlu.wording.profile import Profile


def is_negated(outline: Outline, profile: Profile) -> bool:
    """Returns whether it has a negation that its nearest example lacks, or the other way round."""
    if outline.negation is None and not profile.has_prohibition:
        return False
    nearest, lacked = profile.nearest(outline)
    if outline.forbids:
        return not nearest.forbids
    if outline.negation is None:  # "wake me up" is not the intent of "don't wake me up"
        return nearest.forbids and not lacked
    if nearest.negation is not None:
        return False
    later = range(outline.negation, len(outline.units))
    if any(is_slot(outline.units[n]) or outline.keys.get(n) in profile.verbs for n in later):
        return outline.bigrams[outline.negation + 1] not in profile.bigrams
    # Otherwise it may describe a problem, if that is how this intent is ever put.
    return not (profile.gives_information or profile.moods[Mood.STATEMENT])


def has_opposite(outline: Outline, profile: Profile) -> bool:
    """Returns whether it has the opposite of one of the examples' words, in that word's place."""
    language, known = outline.language, profile.words.union(profile.named)
    absent = known.difference(outline.units)
    for place, word in enumerate(outline.units):
        if word in profile.words or language.stem(word) in profile.named:
            continue
        opposites = {other for other in absent if language.are_opposites(word, other)}
        # Longer sentences have opposites by chance, so there they must be in the same role.
        if opposites and not profile.is_terse:
            before, is_particle = outline.bigrams[place][0], word in language.phrasing().particles
            verbs = set() if is_particle else profile.verbs | profile.named
            opposites = {
                other
                for other in opposites
                if (before, other) in profile.bigrams or language.stem(other) in verbs
            }
        if opposites:
            return True
    return False


def undoes(outline: Outline, profile: Profile) -> bool:
    """Returns whether it stops what the examples start, or starts what they all stop."""
    language, known = outline.language, profile.words.union(profile.named)
    phrasing = language.phrasing()
    # In a longer sentence, only a leading verb is telling.
    telling = outline.units if profile.is_terse else outline.units[:1]
    new = [word for word in telling if word not in profile.words]
    if outline.verb and outline.units[0] in new and language.is_undone(outline.units[0]):
        return not any(map(language.is_undone, known))
    if phrasing.undoing.isdisjoint(known):
        return not phrasing.undoing.isdisjoint(new)
    starts = not phrasing.starting.isdisjoint(new) and phrasing.starting.isdisjoint(known)
    return starts and all(phrasing.undoing.intersection(e.units) for e in profile.examples)
