"""English words that may stand around a command, and words that change what it asks for."""

from __future__ import annotations

from semdec.languages.language import WAKE_WORDS, SmallWords


def words_in(text: str) -> frozenset[str]:
    return frozenset(text.split())


def phrases_in(text: str) -> frozenset[tuple[str, ...]]:
    return frozenset(tuple(phrase.split()) for phrase in text.split(","))


HESITATIONS = words_in("ah eh er erm hm hmm uh uhm um umm")

_NEGATIONS = words_in(
    """no not never nor neither without cannot don't dont doesn't didn't won't wouldn't can't
    couldn't shouldn't mustn't needn't isn't aren't wasn't haven't"""
)
_QUESTIONS = words_in(
    """did do does should shall is are was were have has had am how why when who what what's which
    where whether"""
)
_CONDITIONS = words_in(
    """if unless when whenever once until till after before while except but later tomorrow tonight
    yesterday"""
)
# Any of these, first in a sentence, says something about the command that follows.
_OTHER_WORDS = words_in(
    """i you he she it we they i'll i've i'd i'm you'll he'll she'll we'll they'll someone somebody
    nobody a an the my your this that can could will would may might must maybe perhaps possibly
    stop cancel undo wait forget remember remind avoid skip delete remove ignore quit nope nah
    nevermind say said try pretend imagine suppose only always sometimes soon today eventually
    afterwards next last first half all every almost partly slightly less more extra instead monday
    tuesday wednesday thursday friday saturday sunday upstairs downstairs outside everywhere"""
)

SMALL_WORDS = SmallWords(
    anywhere=HESITATIONS | words_in("please kindly"),
    greetings=phrases_in(
        "hey, hi, hello, ok, okay, yo, hey there, hi there, hello there, good morning,"
        "good afternoon, good evening, excuse me"
    ),
    openings=phrases_in(
        "so, well, oh, now, and, just, yes, yeah, right, alright, all right, sorry, thanks,"
        "thank you, can you, could you, would you, will you, let's, go ahead and, i'd like to,"
        "i would like to, i want to, i need to, i want you to, i need you to, i'd like you to,"
        "i would like you to"
    ),
    closings=phrases_in(
        "thanks, thank you, thanks a lot, thank you very much, thank you so much, cheers, now,"
        "right now, for me, ok, okay"
    ),
    wake_words=WAKE_WORDS,
    universals=words_in("all every everything everywhere whole entire each house home"),
    negations=_NEGATIONS,
    questions=_QUESTIONS,
    conditions=_CONDITIONS,
    never_names=_NEGATIONS | _QUESTIONS | _CONDITIONS | _OTHER_WORDS,
    prohibitions=phrases_in(
        "don't, do not, never, not, no need to, don't ever, you shouldn't, you mustn't, you can't,"
        "i didn't, i won't, i don't want to, i don't want you to"
    ),
    askings=phrases_in(
        "did you, did i, did he, did she, have you, do you, do i, should i, should we, shall i,"
        "how do i, how do you, how to, why did you, why would you, when did you, if you, if i"
    ),
    alike_letters=words_in("b c d e g p t v z f s m n"),
)

_OPPOSITES = phrases_in(
    "on off, up down, in out, open close, start stop, left right, more less, yes no, higher lower,"
    "enable disable, increase decrease, include exclude, import export, forward backward, max min,"
    "next previous, raise lower, louder quieter, faster slower, brighter darker, warmer cooler,"
    "add remove, show hide, buy sell, accept decline, accept reject, lost found, deposit withdraw"
)
_REVERSING_PREFIXES = ("un", "dis", "de", "non")


def opposites(word: str) -> set[str]:
    paired = {other for pair in _OPPOSITES if word in pair for other in pair}
    changed = {form for p in _REVERSING_PREFIXES for form in (p + word, word.removeprefix(p))}
    return {other for other in paired | changed if are_opposites(word, other)}


def are_opposites(first: str, second: str) -> bool:
    shorter, longer = sorted((first, second), key=len)
    is_prefixed = len(shorter) > 2 and any(p + shorter == longer for p in _REVERSING_PREFIXES)
    return is_prefixed or (first, second) in _OPPOSITES or (second, first) in _OPPOSITES
