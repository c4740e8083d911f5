"""The languages, by code: those that Whisper knows."""

from __future__ import annotations

import re
from dataclasses import replace

from semdec.errors import UsageError
from semdec.languages.english.language import English
from semdec.languages.general.language import General
from semdec.languages.language import Language

DEFAULT_LANGUAGE: Language = English()
"""For entry points. All other code is given its language by its caller."""

_OTHERS = """af Afrikaans, am Amharic, ar Arabic, as Assamese, az Azerbaijani, ba Bashkir,
    be Belarusian, bg Bulgarian, bn Bengali, bo Tibetan, br Breton, bs Bosnian, ca Catalan,
    cs Czech, cy Welsh, da Danish, de German, el Greek, es Spanish, et Estonian, eu Basque,
    fa Persian, fi Finnish, fo Faroese, fr French, gl Galician, gu Gujarati, ha Hausa, haw Hawaiian,
    he Hebrew, hi Hindi, hr Croatian, ht Haitian, hu Hungarian, hy Armenian, id Indonesian,
    is Icelandic, it Italian, ja Japanese, jw Javanese, ka Georgian, kk Kazakh, km Khmer,
    kn Kannada, ko Korean, la Latin, lb Luxembourgish, ln Lingala, lo Lao, lt Lithuanian,
    lv Latvian, mg Malagasy, mi Maori, mk Macedonian, ml Malayalam, mn Mongolian, mr Marathi,
    ms Malay, mt Maltese, my Burmese, ne Nepali, nl Dutch, nn Nynorsk, no Norwegian, oc Occitan,
    pa Punjabi, pl Polish, ps Pashto, pt Portuguese, ro Romanian, ru Russian, sa Sanskrit,
    sd Sindhi, si Sinhala, sk Slovak, sl Slovenian, sn Shona, so Somali, sq Albanian, sr Serbian,
    su Sundanese, sv Swedish, sw Swahili, ta Tamil, te Telugu, tg Tajik, th Thai, tk Turkmen,
    tl Tagalog, tr Turkish, tt Tatar, uk Ukrainian, ur Urdu, uz Uzbek, vi Vietnamese, yi Yiddish,
    yo Yoruba, yue Cantonese, zh Chinese"""

LANGUAGES: dict[str, Language] = {
    language.code: language
    for language in [DEFAULT_LANGUAGE, *(General(*entry.split()) for entry in _OTHERS.split(","))]
}
_ALIASES = {"nb": "no", "fil": "tl", "jv": "jw", "iw": "he", "cmn": "zh"}


def is_registered(language: Language) -> bool:
    return LANGUAGES.get(language.code) == replace(language, skip_words=frozenset())


def find_language(code: str) -> Language | None:
    """Returns the language with this code, or None. A region, as in ``pt-BR``, is ignored."""
    plain = re.split("[-_]", code.strip().lower())[0]
    return LANGUAGES.get(_ALIASES.get(plain, plain))


def language_named(code: str) -> Language:
    if language := find_language(code):
        return language
    names = {each.name.lower(): each for each in LANGUAGES.values() if isinstance(each, General)}
    meant = (names | {"english": DEFAULT_LANGUAGE}).get(code.strip().lower())
    hint = f"that one is {meant.code!r}" if meant else f"known: {', '.join(LANGUAGES)}"
    raise UsageError(f"no language has the code {code!r}; {hint}")
