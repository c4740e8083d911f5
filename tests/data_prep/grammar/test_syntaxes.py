import pytest

import semdec
from semdec.errors import InputError

ABNF = "#ABNF 1.0;\nlanguage en-US;\nroot $order;\n"
XML = (
    '<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en" root="order">\n'
)
SAME_GRAMMAR = {
    "jsgf": """#JSGF V1.0;
        grammar shop; /* a comment */
        public <order> = [please] <semdec.1..20> {count} <size> "Café Crème" {drink}; // more
        <size> = /3/ small {size} | /1/ (large | big) {size:L};""",
    "abnf": ABNF
    + """$order = [please] $<builtin:1..20> {out.count = rules.latest()} $size
            {out.size = rules.size;} Café Crème {out.drink = 'Café Crème'};
        $size = /3/ small | /1/ (large | big) {out = "L"};""",
    "xml": XML
    + """<rule id="order"><item repeat="0-1">please</item>
          <ruleref uri="builtin:1..20"/><tag>out.count=rules.latest();</tag>
          <ruleref uri="#size"/><tag>out.size=rules.size; // a comment</tag>
          <ruleref uri="#drink"/><tag>out.drink=rules.drink</tag></rule>
        <rule id="drink"><token>Caf&#233; Crème</token></rule>
        <rule id="size"><one-of><item weight="3">small</item>
          <item><one-of><item>large</item><item>big</item></one-of><tag>L</tag></item></one-of></rule>
        </grammar>""",
    "rhasspy": """# a comment
        [order]
        size = (small | (large | big):L){size}
        \\[please] (1..20){count} <size> (Café Crème){drink}""",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
@pytest.mark.parametrize("syntax", SAME_GRAMMAR)
def test_every_syntax_gives_the_same_meanings(text_model, meaning, syntax, encoding):
    model = text_model(SAME_GRAMMAR[syntax].replace("\n", "\r\n").encode(encoding))
    drink = ("drink", "Café Crème")
    result = model.parse("Please, 12 BIG cafe creme!")
    assert meaning(result) == ("order", [("count", 12), ("size", "L"), drink])
    assert [slot.text for slot in result.slots] == ["12", "BIG", "cafe creme"]
    assert [word.label for word in result.words] == [None, "count", "size", "drink", "drink"]
    assert meaning(model.parse("um one SMALL café crème"))[1] == [
        ("count", 1),
        ("size", "small"),
        drink,
    ]
    for other in ("21 small cafe creme", "one small", "one small cafe creme now"):
        assert meaning(model.parse(other)) == "no_match"


def test_weights_choose_between_intents_and_values(text_model, meaning):
    for weight, value in [(9, "a"), (0.1, "b"), (0, "b")]:
        model = text_model(f"public <r> = /{weight}/ go {{v:a}} | /1/ go {{v:b}};")
        assert meaning(model.parse("go")) == ("r", [("v", value)])


def test_jsgf_imports_and_repeated_slots(write, meaning):
    write("com/acme/food.gram", "grammar com.acme.food; public <item> = <nut> | jam; <nut> = nut;")
    write("polite.jsgf", "grammar polite; import <main.r>; public <end> = [thanks]; <no> = x;")
    main = """grammar main; import <com.acme.food.*>; import <semdec.*>;
        public <r> = (<item> {item} [and])+ <polite.end> | <yes_no> {answer} <empty> | <VOID>;
        <empty> = ;"""
    model = semdec.build(write("main.gram", main), text_only=True)
    assert meaning(model.parse("nut and jam thanks")) == ("r", [("item", "nut"), ("item", "jam")])
    assert meaning(model.parse("nope")) == ("r", [("answer", False)])
    assert model.info()["intents"] == ["r"]


def test_rhasspy_substitutions_converters_and_lists(write, meaning):
    write("slots/city", "Seattle:SEA\n(los angeles | l a):LAX\n\n$more\n")
    write("slots/more.txt", "St. Louis")
    ini = """[fly]
        to $city{to} (:economy){class} [(two:2 | three){seats!int}]
        [level]
        set (0..100,25){level} [the:] (a: half:0.5){extra!float} at 7:30{at}
        <fly.none> 5{n}
        [fly]
        none = ()
    """
    model = semdec.build(write("sentences.ini", ini), text_only=True)
    assert meaning(model.parse("to l a two"))[1] == [
        ("to", "LAX"),
        ("class", "economy"),
        ("seats", 2),
    ]
    assert meaning(model.parse("to st louis three"))[1][::2] == [("to", "St. Louis"), ("seats", 3)]
    assert meaning(model.parse("set 0 a half at 7:30"))[1] == [
        ("level", 0),
        ("extra", 0.5),
        ("at", "7:30"),
    ]
    assert meaning(model.parse("five")) == ("level", [("n", 5)])
    assert meaning(model.parse("set 30 a half at 7:30")) == "no_match"


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        (
            "$order = $size $drink; $size = big {L}; $drink = tea {T};",
            ("order", [("size", "L"), ("drink", "T")]),
        ),
        ("$order = big tea {out = 2.5};", ("order", [("order", 2.5)])),
        ("$order = big tea {out.intent = 'buy'; out.a.b = true};", ("buy", [("a.b", True)])),
        (
            "$order = $x {out = rules.x} tea {out.n = -1}; $x = big {out.size = 'L'};",
            ("order", [("size", "L"), ("n", -1)]),
        ),
        (
            "$order = $x tea {out.v = rules.x.size}; $x = big {out.size = 'L'};",
            ("order", [("v", "L")]),
        ),
        ("$order = $x {out.v = meta.x.text} tea; $x = big {L};", ("order", [("v", "big")])),
        ("$order = $GARBAGE tea;", ("order", [])),
    ],
)
def test_srgs_tags(text_model, meaning, rules, expected):
    assert meaning(text_model(ABNF + rules).parse("big tea")) == expected


BOMB = '<!DOCTYPE grammar [\n<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>'
EXTERNAL = '<!DOCTYPE grammar [\n<!ENTITY a SYSTEM "secret.txt">]>'


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("#JSGF V1.0;\npublic <a> = x\n<b>;", ":3: <b> is not defined"),
        ("#JSGF V1.0;\npublic <a> = (x\n| y;", r":2: unclosed '\('"),
        ("#JSGF V1.0;\npublic <a> = x\n<b> = y;", ":3: expected ';'"),
        ("#JSGF V1.0;\npublic <a> = x;\n<a> = y;", ":3: <a> is already defined"),
        ("#JSGF V1.0;\npublic <a> = /-1/ x;", ":2: '-1' is not a weight"),
        ("#JSGF V1.0;\nimport <gone.a>;", ":2: grammar 'gone' not found"),
        ("#JSGF V1.0;\npublic <a> = <semdec.colour>;", ":2: 'colour' is not a range"),
        ("#JSGF V1.0;\npublic <a> = <semdec.5..1>;", ":2: the range 5..1 is empty"),
        ("#JSGF V1.0;\n<a> = x;", ": there is no public rule"),
        ("#JSGF V1.0;\npublic <a> = <a> x;", ": the grammar matches no words"),
        ("#JSGF V1.0;\npublic <a> = " + "(" * 999, ":2: brackets are nested more than"),
        (ABNF + "$order = x {out = rules.a + 1};", ":4: script is never run"),
        (ABNF + "$order = x {system('ls')};", ":4: script is never run"),
        (ABNF + "$order = x <3-1>;", ":4: '3-1' is not a repeat"),
        (
            ABNF + "$order = $<http://localhost/g.gram>;",
            ":4: http://localhost/g.gram is never fetched",
        ),
        (ABNF + "$order = $other;", ":4: the rule 'other' is not defined"),
        (ABNF + "mode dtmf; $order = 1;", ":1: only voice grammars"),
        (BOMB + XML + "&b;</grammar>", ":2: the entity 'a' is never fetched or expanded"),
        (EXTERNAL + XML + "&a;</grammar>", ":2: the entity 'a' is never fetched or expanded"),
        (
            XML + '<rule id="order">\n<item>x</rule>',
            r":3: not valid XML: mismatched tag \(<item> of line 3",
        ),
        (XML + '<rule id="order"><one-of>x</one-of></rule></grammar>', ":2: <one-of> must hold"),
        ("[a]\nx <y>", ":2: <y> is not defined"),
        ("[a]\n\nx [y", r":3: unclosed '\['"),
        ("[a]\nset (0.5..2)", ":2: '0.5..2' is not a range"),
        (f"#JSGF V1.0;\nimport <{'a' * 5000}.b>;", ":2: grammar 'a+' not found"),
        ("[a]\n$gone", r":2: \$gone needs its values"),
        ("[a]\nx{n!eval}", ":2: !eval is not one of the converters"),
    ],
)
def test_a_fault_names_file_line_and_cause(text_model, content, message):
    with pytest.raises(InputError, match=f"source{message}"):
        text_model(content)


@pytest.mark.parametrize(
    ("grammar", "text", "slots"),
    [
        ("public <a> = tea [with milk] {milk:yes} (hot)* {hot:yes};", "tea", []),
        (
            "public <a> = tea [with milk] {milk:yes} <NULL> {n:1};",
            "tea with milk",
            [("milk", "yes"), ("n", "1")],
        ),
        ("public <a> = to “New York” {c};", "to new york", [("c", "New York")]),
        ("[a]\nset (0 .. 100, 5){n}", "set 15", [("n", 15)]),
        ("[a]\nset [loudly]{v:high} now", "set now", [("v", "high")]),  # as Rhasspy gives it
        ("[a]\nset [loudly]{v} now", "set now", []),
        (
            "[a]\nx = red |\n  green \\\n  tea\n  | blue\nset <x>{c}",
            "set green tea",
            [("c", "green tea")],
        ),
        (ABNF + "$order = $t<1-3>; $t = ham {H} | egg {E};", "ham egg", [("t", "H"), ("t", "E")]),
        ("public <a> = pin <semdec.digits> {p};", "pin 94105", [("p", "94105")]),
        ("public <a> = pin <semdec.digits> {p};", "pin 412-205-100000", [("p", "412205100000")]),
    ],
)
def test_slots_are_exactly_those_said(text_model, meaning, grammar, text, slots):
    assert meaning(text_model(grammar).parse(text))[1] == slots


def test_a_rhasspy_intent_may_have_spaces_and_a_comment(text_model):
    model = text_model("[stop]\nstop\n[Get Time]# new\nwhat time is it")
    assert model.parse("what time is it").intent == "Get Time"


def test_intents_that_tags_set_can_be_switched(text_model):
    rules = '$order = stop {out.intent="Arrêt"} | $a {out.intent=rules.a}; $a = go {out="Go"};'
    model = text_model(ABNF + rules)
    assert model.info()["slots"] == []
    for text, intent in [("stop", "Arrêt"), ("go", "Go")]:
        results = [
            model.parse(text, options=semdec.SearchOptions(intents=on)) for on in (intent, "order")
        ]
        assert [result.status for result in results] == ["ok", "no_match"]
        found = [result.intent for result in results]
        assert found == [intent, None]
