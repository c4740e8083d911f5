"""The tasks that acceptance is fitted and measured on: sources, real commands and near misses.

A task in `grammars/` is a Rhasspy grammar in which ``~`` marks what is left out when it is built:
an alternative, or the part of a range past its end. Its speech is synthetic, and model-written.
"""

from __future__ import annotations

import json
import random
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import soundfile

import semdec
from benchmarks.barista import clean_recordings
from benchmarks.entities import expected_value
from benchmarks.running.harness import data_folder
from benchmarks.sound import piper
from benchmarks.sound.degrading import RATE, degraded_at_random, in_a_room, noise_files
from benchmarks.tasks.cases import FOLDER, Case, Frame, Task, frame_of, written
from semdec.audio.reading import read_audio
from semdec.languages.registry import language_named


def listing(
    name: str, sentences: list[str], language: str = "en"
) -> tuple[Path, Callable[[str], Frame | None]]:
    """A grammar with an intent for each sentence, and what it makes of a typed one."""
    source = written(f"{name}.ini", "".join(f"[s{n}]\n{s}\n" for n, s in enumerate(sentences)))
    parse = semdec.build(source, language=language, text_only=True).parse
    return source, lambda text: frame_of(parse(text))


def _case(audio: Path, frame: Frame | None, said: str, near_miss: str = "unlisted") -> Case:
    return Case(audio, frame, "command" if frame else near_miss, said)


# Human speech

_VALUES_OF_A_SLOT = 12
_OFF_THE_MENU = "iced mocha|house coffee|americano|sixteen ounce|soy milk|brown sugar"


def barista(source: str, is_cut: bool) -> Task:
    folder = data_folder("barista")
    text = (folder / "text" / source).read_text()
    if is_cut and source.endswith(".jsgf"):
        text = re.sub(rf" \| [\w ]*(?:{_OFF_THE_MENU})|(?<=\()(?:{_OFF_THE_MENU}) \| ", "", text)
    elif is_cut:
        text = re.sub(rf"(?m)^.*(?:{_OFF_THE_MENU}).*\n", "", text)
    labels, cases = json.loads((folder / "data" / "label" / "label.json").read_text()), []
    for file in clean_recordings():
        label = labels[f"{file.stem}.wav"]
        slots = tuple(sorted((k.lower(), v.strip()) for k, v in label["slots"].items()))
        said = ", ".join(value for _, value in slots)
        is_off = is_cut and re.search(_OFF_THE_MENU, said)
        cases.append(_case(file, None if is_off else (label["intent"], slots), said))
    name = f"barista {'grammar' if source.endswith('.jsgf') else 'corpus'}{', cut' * is_cut}"
    return Task(name, written("cut-" * is_cut + source, text), cases, True)


def speaker_number(file: Path) -> int:
    """Of a recording in Speech Commands."""
    return int(re.search(r"([0-9a-f]{8})_", file.name)[1], 16)


def speech_commands(half: int) -> Task:
    """Each speaker is in one half. Those whom the denoiser was trained on are left out."""
    files = sorted(data_folder("speech-commands").glob("*/*.flac"))
    source, frame = listing("words", sorted({f.parent.name for f in files} - {"_unknown_"}))
    cases = []
    for file in files:
        if speaker_number(file) % 2 == half and speaker_number(file) % 4:
            word = file.name.partition("_")[0] if "_" in file.parent.name else file.parent.name
            cases.append(_case(file, frame(word), word))
    return Task(f"Speech Commands {'AB'[half]}", source, cases, True)


def fsdd(digits: int) -> Task:
    source, frame = listing(f"digits{digits}", [*map(str, range(digits))])
    files = sorted(data_folder("fsdd").glob("*.flac"))
    cases = [_case(file, frame(file.name[0]), file.name[0]) for file in files]
    return Task(f"FSDD, 0 to {digits - 1}", source, cases, True)


def an4() -> Task:
    """Codes and dates are commands. Spelled names, and the like, are not."""
    source = written(
        "an4.ini", "[Code]\n[area code] ($semdec/digits){value}\n[Date]\n($semdec/date){value}\n"
    )
    folder, cases = data_folder("an4"), []
    files = {file.stem: file for file in (folder / "wav").rglob("*.*")}
    parse = semdec.build(source, text_only=True).parse
    for line in (folder / "etc" / "an4_test.transcription").read_text().lower().splitlines():
        said, id = re.fullmatch(r"(.*) \((.*)\)", line.strip()).groups()
        frame = frame_of(parse(said))
        # A date in numbers alone, or a house number, may be either intent.
        is_clear = id[:4] in ("cen6", "cen7", "cen8") and frame
        if not frame or (is_clear and frame[1][0][1] == expected_value(id[:4], said)):
            cases.append(_case(files[id], frame, said, "other speech"))
    return Task("AN4", source, cases, True)


def _read_aloud(name: str, readings: list[tuple[Path, str]], language: str = "en") -> Task:
    """Of every four sentences, two are listed, one is not, and one is with a word changed."""
    rng, listed = random.Random(0), []
    words = sorted({word for _, said in readings for word in said.split() if len(word) > 3})
    for n, (_, said) in enumerate(readings):
        parts = said.split()
        if n % 4 == 2:
            place = max(range(len(parts)), key=lambda n: len(parts[n]) + 3 * rng.random())
            parts[place] = rng.choice(words)
        listed += [" ".join(parts)] * (n % 4 < 3)
    source, frame = listing(name, list(dict.fromkeys(listed)), language)
    cases = [
        _case(file, frame(said), said, "unlisted" if n % 4 == 2 else "other speech")
        for n, (file, said) in enumerate(readings)
    ]
    return Task(name, source, cases, True, language)


def with_values(task: Task, turn: int) -> Task:
    """Makes a slot of one word in each sentence that is read aloud, with other words as its values.

    Every other sentence is a command. The rest lack their word in the slot's list, or lack the
    slot. Each `turn` gives a recording another part.
    """
    rng, sentences = random.Random(turn), dict.fromkeys(case.said for case in task.cases)
    words = sorted({word for said in sentences for word in said.split() if len(word) > 3})
    lines = []
    for n, parts in enumerate(map(str.split, sentences)):
        place = max(range(len(parts)), key=lambda n: len(parts[n]) + 4 * rng.random())
        values = {*rng.sample(words, _VALUES_OF_A_SLOT)} - {parts[place]}
        role = ("listed", "unlisted", "listed", "unlisted", "listed", "no slot")[(n + turn) % 6]
        values |= {parts[place]} if role == "listed" else set()
        parts[place] = f"({' | '.join(sorted(values))}){{value}}" * (role != "no slot")
        lines += [f"[s{n}]\n{' '.join(parts)}\n"] * any(parts)
    source = written(f"{task.source.stem}-values-{turn}.ini", "".join(lines))
    parse = semdec.build(source, language=task.language, text_only=True).parse
    cases = [_case(case.audio, frame_of(parse(case.said)), case.said) for case in task.cases]
    return replace(task, name=f"{task.name}, values {turn}", source=source, cases=cases)


def speechocean() -> Task:
    folder = data_folder("speechocean")
    rows = [line.split("\t") for line in (folder / "text.tsv").read_text().splitlines()]
    return _read_aloud("speechocean", [(folder / f"{r[0]}.opus", r[3].lower()) for r in rows[::3]])


def librispeech() -> Task:
    folder = data_folder("librispeech")
    rows = (line.lower().split(maxsplit=1) for line in (folder / "text").read_text().splitlines())
    short = [(folder / f"{id}.opus", said) for id, said in rows if len(said.split()) <= 16]
    return _read_aloud("LibriSpeech", short)


def common_voice(code: str, turn: int = 0) -> Task:
    """The sentences that are commands in one `turn` are near misses in the other."""
    folder, spoken = data_folder("common-voice") / code, language_named(code).spoken_words
    rows = (line.split("\t") for line in (folder / "sentences.tsv").read_text().splitlines())
    readings = [(folder / file, " ".join(spoken(text))) for file, text in rows]
    readings = readings[2 * turn :] + readings[: 2 * turn]
    return _read_aloud(f"common-voice-{code}" + "-again" * turn, readings, code)


def common_voice_values(code: str) -> Task:
    return with_values(common_voice(code), 1)


def _heidelberg_files(code: str, half: int) -> list[Path]:
    """Each speaker is in one half."""
    files = sorted((data_folder("heidelberg") / {"en": "english", "de": "german"}[code]).iterdir())
    speakers = sorted({file.name.split("_")[1] for file in files})[half::2]
    return [file for file in files if file.name.split("_")[1] in speakers]


def heidelberg(code: str, half: int, digits: int = 7) -> Task:
    """The first few digits are listed."""
    name = f"heidelberg-{code}" + f"-{digits}" * (digits != 7)
    source, frame = listing(name, [*map(str, range(digits))], code)
    cases = [_case(f, frame(f.name[0]), f.name[0]) for f in _heidelberg_files(code, half)]
    return Task(f"Heidelberg {code} {'AB'[half]}, {digits} digits", source, cases, True, code)


def digit_strings(code: str, half: int, count: int = 150) -> Task:
    """Eight of one speaker's digits, joined end to end. A third have five alike in a row."""
    source = written(f"digit-strings-{code}.ini", "[code]\n($semdec/digits){value}\n")
    rng, files, cases = random.Random(f"{code}{half}"), _heidelberg_files(code, half), []
    for n in range(count):
        digits, speaker = rng.choices("0123456789", k=8), rng.choice(files).name.split("_")[1]
        if n % 3 == 0:
            first = rng.randrange(4)
            digits[first : first + 5] = digits[first] * 5
        said = "".join(digits)
        takes = [rng.choice([f for f in files if f.match(f"{d}_{speaker}_*")]) for d in said]
        if not (file := FOLDER / f"digits-{code}-{half}-{n}.wav").exists():
            soundfile.write(file, np.concatenate([read_audio(take, RATE) for take in takes]), RATE)
        cases.append(_case(file, ("code", (("value", said),)), said))
    return Task(f"digit strings {code} {'AB'[half]}", source, cases, True, code)


# Synthetic speech

_HARMLESS = (
    "{}, please.", "Please {}.", "Um, {}.", "Hey Jarvis, {}.", "Okay, {}.", "Computer, {}.",
    "Hello, {}, thank you.", "Alexa, {}.", "Uh, {}, thanks.", "Good morning, {}.",
)  # fmt: skip
_REVERSING = {
    "negated": ("Don't {}.", "Do not {}.", "Never {}.", "Please don't {}.", "No need to {}."),
    "question": ("Did you {}?", "Should I {}?", "Why would you {}?", "How do I {}?"),
    "condition": ("{} if it rains.", "{} in ten minutes.", "{} when I leave.", "{} later."),
}
_FREE_TEXT = {
    "Shop": "bananas|olive oil|paper towels|greek yogurt|two pounds of flour|batteries|cilantro"
    "|dish soap|frozen peas|parmesan|light bulbs|oat milk|tortillas|a dozen eggs|cat food",
    "Play": "yellow submarine|some jazz|the beatles|morning news|don't stop me now|mozart"
    "|rain sounds|my workout mix|hotel california|piano music",
}
_QUESTION = re.compile(r"what|will|can |i'")
_SENTENCES = 60


def synthetic(name: str, as_corpus: bool = False) -> Task:
    (source, wide), rng = _narrow_and_wide(name), random.Random(name)
    model = semdec.build(source, text_only=True)

    def sentences(grammar: Path, count: int) -> Iterator[str]:
        for result in semdec.build(grammar, text_only=True).samples(count):
            said = result.text
            for slot in result.slots:
                if slot.name in ("item", "title"):
                    value = rng.choice(_FREE_TEXT[result.intent].split("|"))
                    said = said.replace(f" {slot.text} ", f" {value} ", 1)
                elif slot.name == "amount":
                    value = rng.choice([f"${rng.randint(2, 900)}", f"${rng.uniform(2, 99):.2f}"])
                    said = said.replace(slot.text, " ".join(_spoken(value)))
                elif slot.name == "time":
                    value = f"{rng.randint(1, 12)}{rng.choice([':00', ':15', ':30', ' am', ':05'])}"
                    said = said.replace(slot.text, " ".join(_spoken(value)))
            yield said

    listed = [*sentences(source, 400)]
    commands = [listed[n % len(listed)] for n in range(_SENTENCES)]
    orders = [said for said in listed if not _QUESTION.match(said)]
    unlisted = [said for said in sentences(wide, 400) if model.parse(said).status != "ok"]
    spoken = [(f"{said}.", said, "command") for said in commands]
    spoken += [(form.format(s := rng.choice(listed)), s, "padded") for form in _HARMLESS * 2]
    spoken += [
        (f"{said}.", "", "unlisted") for said in rng.sample(unlisted, min(45, len(unlisted)))
    ]
    for kind, forms in _REVERSING.items():
        spoken += [(form.format(rng.choice(orders)), "", kind) for form in forms * 2]
    cases = [
        Case(
            piper.speak(said[0].upper() + said[1:], FOLDER),
            frame_of(model.parse(meant)),
            kind,
            said,
        )
        for said, meant, kind in dict.fromkeys(spoken)
    ]
    if as_corpus:
        return Task(f"{name} corpus", _as_corpus(name, model), cases, False)
    return Task(name, source, cases, False)


def _narrow_and_wide(name: str) -> tuple[Path, Path]:
    text = (Path(__file__).parent / "grammars" / f"{name}.ini").read_text()
    narrow = written(f"{name}.ini", re.sub(r" \| ~[^|)]*[^|) ]|~\d+", "", text))
    return narrow, written(f"{name}-wide.ini", re.sub(r"\d+~|~", "", text))


def _spoken(text: str) -> tuple[str, ...]:
    return language_named("en").spoken_words(text)


def _as_corpus(name: str, grammar: semdec.Model) -> Path:
    """A hundred of its sentences, and lists of its values."""
    lines, results = ["nlu:"], grammar.samples(600, seed=1)
    for result in results[:100]:
        text = result.text
        for slot in result.slots:
            text = re.sub(rf"\b{slot.text}\b(?!\])", f"[{slot.text}]({slot.name})", text, count=1)
        lines += [f"- intent: {result.intent}", "  examples: |", f"    - {text}"]
    for slot, value in sorted({(s.name, s.text) for result in results for s in result.slots}):
        lines += [f"- lookup: {slot}", "  examples: |", f"    - {value}"]
    return written(f"{name}.yml", "\n".join(lines))


# No speech


def noises(half: int) -> Task:
    """Heard by a grammar that has Whisper's favourite inventions in it."""
    source, _ = listing("inventions", ["thank you", "bye", "you", "okay", "yes", "stop", "oh"])
    cases = []
    for file in noise_files()[half::2]:
        samples = read_audio(file, RATE)
        for n in range(min(len(samples) // (5 * RATE), 3)):
            length = (1 + (len(cases) % 5)) * RATE
            soundfile.write(
                cut := FOLDER / f"{file.stem}-{n}.wav", samples[5 * n * RATE :][:length], RATE
            )
            cases.append(Case(cut, None, "no speech", file.stem))
    return Task(f"noise {'AB'[half]}", source, cases, False)


def talk() -> Task:
    """Readings too long to be commands, heard by a grammar of a house."""
    folder, source = data_folder("librispeech"), _narrow_and_wide("house")[0]
    rows = (line.lower().split(maxsplit=1) for line in (folder / "text").read_text().splitlines())
    long = [(id, said) for id, said in rows if len(said.split()) > 30][::20]
    cases = [Case(folder / f"{id}.opus", None, "other speech", said) for id, said in long]
    return Task("talk", source, cases, True)


Degrading = Callable[[Path, Path, np.random.Generator], Path]


def degraded(task: Task, degrade: Degrading = degraded_at_random) -> Task:
    copies, how = [], "room" if degrade is in_a_room else "degraded"
    for case in task.cases:
        name = f"{how}-{case.audio.parent.name}-{case.audio.stem}.wav"
        if not (file := FOLDER / name).exists():
            degrade(case.audio, file, np.random.default_rng([*name.encode()]))
        copies.append(replace(case, audio=file))
    return replace(task, name=f"{task.name}, {how}", cases=copies)


def in_each_condition(task: Task, share: float) -> tuple[Task, Task, Task]:
    """Returns a share of the cases as they are, as many in a room, and as many degraded."""
    cases = random.Random(0).sample(task.cases, len(task.cases))
    count = round(share * len(cases))
    starts = (n * len(cases) // 3 for n in range(3))
    plain, roomy, hard = (replace(task, cases=(2 * cases)[first:][:count]) for first in starts)
    return plain, degraded(roomy, in_a_room), degraded(hard)


# The shipped weights may come only from data whose licence allows that.
FOR_FITTING: dict[str, Callable[[], Task]] = {
    "words-a": partial(speech_commands, 0),
    "speechocean": speechocean,
    "speechocean-values": lambda: with_values(speechocean(), 0),
    "speechocean-other-values": lambda: with_values(speechocean(), 1),
    "librispeech": librispeech,
    "librispeech-values": lambda: with_values(librispeech(), 0),
    "librispeech-other-values": lambda: with_values(librispeech(), 1),
    "digits-a": partial(digit_strings, "en", 0, 60),
    "sandwich": partial(synthetic, "sandwich"),
    "sandwich-corpus": partial(synthetic, "sandwich", as_corpus=True),
    "house": partial(synthetic, "house"),
    "phone": partial(synthetic, "phone"),
    "notes": partial(synthetic, "notes"),
    "codes": partial(synthetic, "codes"),
    "noise-a": partial(noises, 0),
    "talk": talk,
}
FOREIGN: dict[str, Callable[[], Task]] = {
    **{f"{code}-voices": partial(common_voice, code) for code in ("es", "it", "nl")},
    **{f"{code}-values": partial(common_voice_values, code) for code in ("es", "it", "nl")},
    "de-digits-a": partial(heidelberg, "de", 0),
}
"""For fitting Whisper alone."""
FOR_DEVELOPMENT: dict[str, Callable[[], Task]] = {
    "menu": partial(barista, "barista.jsgf", is_cut=True),
    "menu-corpus": partial(barista, "train-432.yml", is_cut=True),
}
"""Left out of the fit, but the fit's aims and the search's settings were chosen with them."""
HELD_OUT: dict[str, Callable[[], Task]] = {
    "words-b": partial(speech_commands, 1),
    "fsdd": partial(fsdd, 10),
    "fsdd-cut": partial(fsdd, 6),
    "an4": an4,
    "heidelberg": partial(heidelberg, "en", 1),
    "digit-strings": partial(digit_strings, "en", 1),
    "robot": partial(synthetic, "robot"),
    "bank": partial(synthetic, "bank"),
    "noise-b": partial(noises, 1),
}
FOREIGN_HELD_OUT: dict[str, list[Callable[[], Task]]] = {
    "voices": [partial(common_voice, code, turn) for code in ("de", "fr", "pt") for turn in (0, 1)],
    "de-digits": [partial(heidelberg, "de", 1, digits) for digits in (7, 10)],
    "de-digit-strings": [partial(digit_strings, "de", 1)],
}
"""In sets, since each task is small."""
