"""The commands, snippets and links of the README and the manual."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import soundfile

import semdec
from semdec.cli.arguments import argument_parser

ROOT = Path(__file__).parent.parent
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
SOURCES = ("yaml", "jsgf", "ini", "xml")
# These install, take many minutes, wait for a microphone or a client, or need a cluster.
NOT_RUN = re.compile(
    r"(pip|make|dask|semdec serve) |python -m (benchmarks|training)"
    r"|semdec listen \S+ *(#|$)|.* --scheduler "
)


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page].read_text(), re.MULTILINE | re.DOTALL)
    return [(language, text) for language, text in found if language in languages]


def pages_with(*languages):
    return pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, *languages)])


@pytest.fixture
def folder(tmp_path, examples, home_file, write, monkeypatch):
    """The files that the pages speak of."""
    monkeypatch.chdir(tmp_path)
    Path("examples").symlink_to(examples)
    Path("home.semdec").symlink_to(home_file)
    slots = {"room": "living room", "device": "lights", "level": "50%"}
    for id in "ab":
        write(f"recordings/{id}.wav", (examples / "dim.wav").read_bytes())
    write(
        "labels.json", json.dumps({f"{id}.wav": {"intent": "dim", "slots": slots} for id in "ab"})
    )
    write("whisper.txt", "Dim the lounge lights to 50%. (a)\nTim the lounge lights. (b)\n")
    write("sizes.jsgf", "public <size> = small | large;")
    write("seats.jsgf", "public <seat> = aisle | window;")
    write("pcm", soundfile.read(examples / "dim.wav", dtype="int16")[0].tobytes())
    write("bin/arecord", "#!/bin/sh\ncat pcm\n").chmod(0o755)
    write("timers.yml", blocks("README.md", "yaml")[0][1])
    return tmp_path


def add_kaldi_system(interop, write):
    digits = interop / "kaldi-digits"
    for name in ("exp", "conf"):
        shutil.copytree(digits / name, name)
    shutil.copytree(digits / "data" / "lang", "data/lang")
    shutil.copy(next(digits.rglob("lexicon.txt")), "lexicon.txt")
    write("orders.yml", "nlu:\n- intent: dial\n  examples: |\n    - [one](digit)\n    - two\n")
    write("data/test/wav.scp", f"a {next(digits.rglob('*.wav'))}\n")


def add_htk_system(interop, write):
    pizza = interop / "htk-pizza"
    Path("system").symlink_to(pizza)
    for name in ("wdnet", "testwords.mlf"):
        shutil.copy(pizza / name, name)
    files = list(pizza.glob("mfc/*.mfc"))
    assert files
    write("test.scp", "".join(f"{file}\n" for file in files))


def run_in_shell(script):
    path = os.pathsep.join(["bin", str(Path(sys.executable).parent), os.environ["PATH"]])
    command = ["bash", "-e", "-o", "pipefail", "-c", script]
    done = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pages_with("sh")
def test_commands(page, folder, write, request):
    if add_system := {"kaldi.md": add_kaldi_system, "htk.md": add_htk_system}.get(page):
        add_system(request.getfixturevalue("data") / "interop", write)
    lines = [line for _, text in blocks(page, "sh") for line in text.splitlines()]
    for line in filter(NOT_RUN.match, lines):
        if line.startswith("semdec "):
            argument_parser().parse_args(shlex.split(line, comments=True)[1:])
    run_in_shell("\n".join(line for line in lines if not NOT_RUN.match(line)))


@pages_with("python")
def test_python_snippets(page, folder):
    Path("home.semdec").unlink()
    for _, text in blocks(page, "sh")[: page == "tutorial.md"]:
        run_in_shell(text)
    for _, text in blocks(page, "python"):
        exec(compile(text, page, "exec"), {})


@pages_with(*SOURCES)
def test_corpora_and_grammars(page, folder, write):
    for language, text in blocks(page, *SOURCES):
        write("slots/drink", "tea\ncoffee\n")
        sources = [write(f"source.{language}", text)]
        if language in ("xml", "yaml") and not re.search("^(nlu|intents):", text, re.MULTILINE):
            sentence = "- to [Seattle](ACity) [two](count) [noon](when) [hi](note) [small](size)"
            example = sentence if language == "yaml" else "- to [Seattle](ACity)"
            sources += [
                write("more.yml", f"nlu:\n- intent: ShowFlight\n  examples: |\n    {example}")
            ]
        assert semdec.build(sources, text_only=True).samples(1)[0].status == "ok"


def test_the_readme_shows_the_demos_real_output(folder):
    recipe = re.findall(r"\$\(BIN\)/(semdec decode .*)", (ROOT / "Makefile").read_text())
    assert run_in_shell(*recipe) == blocks("README.md", "text")[0][1]


def test_the_events_that_the_manual_shows_have_the_real_fields(home, examples):
    stream = home.stream(16_000)
    events = [own.to_dict() for own in stream.feed(soundfile.read(examples / "dim.wav")[0])]
    for shown in map(json.loads, blocks("streaming.md", "json")[0][1].splitlines()):
        assert list(shown) == next(list(own) for own in events if own["event"] == shown["event"])


def test_no_page_or_message_sends_users_to_the_package_on_pypi():
    files = [*PAGES.values(), *(ROOT / "semdec").rglob("*.py")]
    assert [own for own in files if re.search(r"pip install ['\"]?semdec", own.read_text())] == []


def test_the_readmes_corpus_is_a_recogniser(folder, speak, meaning):
    heard = semdec.build("timers.yml").decode(speak("set a timer for twenty minutes"))
    assert meaning(heard) == ("start_timer", [("length", 1200)])


@pytest.mark.parametrize("page", PAGES)
def test_all_that_a_page_names_exists(page):
    text, missing = PAGES[page].read_text(), []
    for link in re.findall(r"\]\(([\w./-]*\.(?:md|png)|)(#[\w-]+|(?<=[dg]))\)", text):
        file, anchor = PAGES[page].parent / (link[0] or page), link[1][1:]
        if not file.exists() or (anchor and anchor not in anchors(file)):
            missing.append(link)
    for package, module in re.findall(r"-m (benchmarks|training)\.([a-z_0-9]+)", text):
        missing += [module] * (not (ROOT / package / f"{module}.py").exists())
    for name in re.findall(r"`([\w/]+\.py)`", text):
        missing += [name] * (not any((ROOT / "semdec").rglob(name)) and not (ROOT / name).exists())
    assert missing == []


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_page_is_in_the_readme():
    readme = PAGES["README.md"].read_text()
    assert [page for page in PAGES if f"docs/{page}" not in readme] == ["README.md"]
