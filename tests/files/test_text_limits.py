"""Past each limit on text, the refusal names it, and needs little memory."""

import gzip
import io
import zipfile

import pytest

import semdec
from semdec.errors import InputError, UsageError
from semdec.files.text.text_files import MAX_TEXT_BYTES, stream_lines
from semdec.graphs.g import acyclic
from tests.fuzz.damage import result_or_our_error

RASA = "nlu:\n- intent: go\n  examples: |\n    - "
JSGF = "#JSGF V1.0;\npublic <r> = "
ABNF = "#ABNF 1.0;\nlanguage en;\nroot $r0;\n"
TOO_LARGE = "grows past 5,000,000 arcs"


def each(template, count):
    return "".join(template.format(n=n, next=n + 1) for n in range(count))


def hassil(sentence, rest=""):
    return f'language: en\nintents:\n  A:\n    data:\n    - sentences: ["{sentence}"]\n{rest}'


def doubling_rules(body):
    return "expansion_rules:\n  r40: a\n" + each(f'  r{{n}}: "{body}"\n', 40)


def listing(value):
    return f'lists:\n  l:\n    values:\n    - in: "{value}"\n      out: 1\n'


def zip_bomb():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("intents/a.json", "[]")
        archive.filelist[0].file_size = 2**31
    return file.getvalue()


SUBLATTICE = "S=s{next}\nN=2 L=1\nI=0 L=s{n}\nI=1 L=s{n}\nJ=0 S=0 E=1\n.\n"
CASES = {
    "gzip bomb": (lambda: gzip.compress(b" " * 2**20) * 4000, "more than 128 MB of text"),
    "zip bomb": (zip_bomb, "unpacks to more than 128 MB"),
    "lines": (lambda: "\n" * 5_000_001, "more than 5,000,000 lines"),
    "word": (lambda: JSGF + "a" * 1_000_001, ":2: a word of more than 1,000,000"),
    "sentence": (lambda: RASA + "a" * 900_000, ":4: 'a+'… has more than 2,000 characters"),
    "value": (lambda: RASA.replace("intent", "lookup") + "a " * 1001, "more than 2,000 char"),
    "intents": (lambda: each("a-<i{n}>\n", 2001), ":2001: more than 2,000 different intents"),
    "slots": (lambda: each("a-(v:s{n})\n", 1001), ":1001: more than 1,000 different slots"),
    "yaml aliases": (
        lambda: "nlu:\n- &a0 [a]\n" + each("- &a{next} [*a{n}, *a{n}]\n", 50),
        "aliases repeat more than 1,000,000 characters",
    ),
    "yaml nesting": (lambda: "nlu: " + "[" * 10**5, "nested more than 100 deep"),
    "json nesting": (lambda: '{"a":' * 101 + "1" + "}" * 101, "nested more than 100 deep"),
    "json past the stack": (lambda: '{"a":' * 10**5, "nested more than 100 deep"),
    "json number": (lambda: '{"a": ' + "1" * 5000 + "}", "too many digits"),
    "xml nesting": (lambda: "<a>" * 10**5, "nested more than 100 deep"),
    "xml defaults": (lambda: '<!DOCTYPE a [<!ATTLIST a b CDATA "c">]><a/>', "never expanded"),
    "schema nesting": (
        lambda: '<task name="a"><slot name="t0"/></task>'
        + each('<type name="t{n}"><slot name="t{next}"/></type>', 2000),
        "nested more than 20 deep",
    ),
    "brackets": (lambda: JSGF + "[(" * 10**4, "nested more than 50 deep"),
    "hparse loops": (lambda: "(" + "{" * 10**4 + "a)", "nested more than 50 deep"),
    "repeat": (lambda: ABNF + "$r0 = a <0-999999>;", ":4: a repeat counts to 1,000 at most"),
    "repeats of repeats": (lambda: ABNF + "$r0 = a <999> <999> <999>;", TOO_LARGE),
    "long sentence": (lambda: ABNF + "$r0 = a <0-> (a <999>) <20>;", "more than 2,000 words"),
    "repeats past the stack": (lambda: ABNF + "$r0 = a" + "<1>" * 5000 + ";", "nested too deeply"),
    "loops of loops": (lambda: JSGF + "a" + "+" * 40 + ";", TOO_LARGE),
    "chain of rules": (
        lambda: ABNF + each("$r{n} = $r{next};", 5000) + "$r5000 = a;", "more than 100 deep"
    ),
    "doubling rules": (
        lambda: ABNF + each("$r{n} = $r{next} | $r{next};", 60) + "$r60 = $VOID;", TOO_LARGE
    ),
    "embedded rules": (lambda: JSGF + "a <r> <s> <s> b | c; <s> = <r> <r> <s> d;", TOO_LARGE),
    "optional words": (lambda: JSGF + each("[w{n}] ", 5000) + ";", TOO_LARGE),
    "range": (lambda: JSGF + "<semdec.0..999999999,2>;", "10,000 values at most"),
    "many ranges": (
        lambda: JSGF + each("<semdec.{n}..19000,2> | ", 6) + "a;", ":2: .* 50,000 values in all"
    ),
    "range's digits": (lambda: "[a]\ngo (0..1000000000000){n}", ":2: .* 12 digits at most"),
    "phrase": (lambda: "hello there\n" + "ab " * 70, ":2: a phrase may have 200 characters"),
    "word parts": (lambda: hassil("go x" + "(a|b)" * 24), ":5: .* in 20,000 ways at most"),
    "doubling letters": (
        lambda: hassil("<r0>", doubling_rules("<r{next}><r{next}>")), ":5: .* 200 letters at most"
    ),
    "forms of a value": (
        lambda: hassil("{l}", listing("x (" + "(a|b)" * 30 + ")")), ":5: .* 10,000 forms at most"
    ),
    "range in a value": (
        lambda: hassil("{l}", listing("a {r}") + "  r: {range: {from: 0, to: 99999999}}"),
        ":5: .* 10,000 forms at most",
    ),
    "doubling value": (
        lambda: hassil("{l}", listing("<r0>") + doubling_rules("<r{next}> <r{next}>")),
        ":5: .* 10,000 letters at most",
    ),
    "unclosed comments": (lambda: ABNF + "$r0 = a {out=1;" + "/* " * 10**5 + "};", ":4: "),
    "doubling sub-lattices": (lambda: each(SUBLATTICE, 60), TOO_LARGE),
    "slf counts": (lambda: "N=999999999 L=0\nI=0\n", "expected 999999999 nodes, found 1"),
    "arpa counts": (
        lambda: "\\data\\\nngram 1=99999999999\n\\1-grams:\n0 </s>\n\\end\\", "but has 1"
    ),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_the_refusal(text_model, case):
    content, message = CASES[case]
    with result_or_our_error(), pytest.raises(InputError, match=f"source.*{message}"):
        text_model(content())


def test_a_stream_with_no_line_end():
    with pytest.raises(InputError, match="more than 128 MB"):
        next(stream_lines(io.BytesIO(bytes(MAX_TEXT_BYTES + 9)), "input"))


def test_the_order(examples):
    with pytest.raises(UsageError, match="order must be 10 at most"):
        semdec.build(examples / "home.yml", kind="words", order=10**9)


def test_a_grammar_with_no_small_deterministic_form_stays_as_it_is(text_model):
    with result_or_our_error():
        model = text_model(JSGF + "(a | b)* a" + " (a | b)" * 40 + ";")
    assert [model.parse(f"b {word}" + " b" * 40).status for word in "ab"] == ["ok", "no_match"]


@pytest.mark.parametrize(
    "source",
    [
        hassil("go <r0>", doubling_rules("<r{next}> <r{next}>")),
        hassil("[(a|b)] " * 30 + "a" + " (a|b)" * 30),
        hassil("(a;b;c;d;e;f;g;(h;i;j;k;l;m;n;(o;p;q;r;s;t;u;v)))"),
        hassil("go {l}", listing("(a|b) " * 12)),
    ],
    ids=["doubling words", "no small deterministic form", "permutations", "long list"],
)
def test_templates_are_refused_at_the_last_step(text_model, monkeypatch, source):
    monkeypatch.setattr(acyclic, "MOST_STEPS", 20_000)
    with result_or_our_error(), pytest.raises(InputError, match=r"source:5: .* 20,000 steps"):
        text_model(source)


def test_a_templates_rule_is_read_once_however_often_it_is_named(text_model):
    with result_or_our_error():
        model = text_model(hassil("go <r0>", doubling_rules("(<r{next}>|<r{next}>)")))
    assert model.parse("go a").intent == "A"


def test_a_comment_in_json_is_one_fault(text_model):
    with pytest.raises(InputError, match=r"a\.json:1: not valid JSON: it allows no comments$"):
        text_model('// mine\n[\n {\n  "text": "open",\n  "intent": "open"\n }\n]\n', "a.json")
