"""A small file of each text format. Every source knows SENTENCE."""

SENTENCE = "fly to new york cafe"

CORPORA = {
    "rasa.yml": """\
version: "3.1"
slot_types:
  count: 1..9
nlu:
- intent: go
  examples: |
    - fly to [New York](city) café
    - book [two](count:2) to [LA]{"entity": "city", "role": "to"}
- intent: stop
  examples:
  - text: stop it
- lookup: city
  examples: &cities [Rome, Oslo]
- synonym: Rome
  examples: *cities
""",
    "lines.iob": """\
BOS fly to New York café EOS\tO O O B-city I-city O go
BOS stop it EOS\tO O O stop
""",
    "columns.conll": """\
# intent = go
fly\tO
to\tO
New\tB-city
York\tI-city
café\tO

# intent = stop
stop\tO
""",
    "slurp.jsonl": """\
{"intent": "go", "sentence_annotation": "fly to [city : New York] café"}
{"intent": "stop", "sentence_annotation": "stop it"}
""",
    "frames.txt": """\
fly-<go> to-(m:city) New-(v:city) York-(v:city) café-(null)
stop-<stop> it-(null)
""",
    "trees.txt": """\
[!S! [go fly_v to [city New York city] café go] !S!]
[!S! [stop stop it stop] !S!]
""",
    "schema.xml": """\
<task name="go">
  <slot name="city" type="City" required="true"/>
  <slot name="on" type="When"/>
</task>
<type name="City"><value out="NYC">New York</value></type>
<type name="When"><slot name="day" type="Day"/></type>
<type name="Day" is="1..31"/>
<go text="fly to New York café"><city text="New York"/></go>
<go text="on 2 to Rome"><on><day text="2"/></on><city text="Rome" value="ROM"/></go>
""",
}
GRAMMARS = {
    "go.jsgf": """\
#JSGF V1.0;
grammar go; /* flights */
import <semdec.*>;
public <go> = [<1..9> {count}] fly to <city> {city} café+; // or:
<city> = /2/ "New York" | /1/ Rome {code:ROM} | <NULL> near <city>;
""",
    "go.abnf": """\
#ABNF 1.0;
language en-US;
root $go;
$go = [$<builtin:1..9>] fly to $city {out.city = rules.city} café <1-2 /0.5/>;
$city = /2/ "New York" | Rome {out = "ROM"} | $GARBAGE here;
""",
    "go.grxml": """\
<?xml version="1.0"?>
<grammar xmlns="http://www.w3.org/2001/06/grammar" version="1.0" xml:lang="en" root="go">
<rule id="go">
  <item repeat="0-1">please</item> fly to <ruleref uri="#city"/>
  <tag>out.city = rules.city</tag> café
</rule>
<rule id="city"><one-of><item weight="2">New York</item><item>Rome</item></one-of></rule>
<rule id="stop" scope="public">stop</rule>
</grammar>
""",
    "go.ini": """\
[go]
city = (New York | Rome:ROM){city}
\\[(0..20,5){count!int}] fly to <city> café
[stop]
stop [<go.city>] # or:
halt
""",
    "go.hparse": """\
/* flights */
$city = NEW YORK | ROME;
( SENT-START [ PLEASE ] FLY TO $city < CAFÉ > { NOW } SENT-END )
""",
}
NETWORKS = {
    "go.arpa": """\
\\data\\
ngram 1=7
ngram 2=2

\\1-grams:
-99 <s> -0.5
-0.6 </s>
-0.5 {intent:go}fly -0.3
-0.5 to -0.3
-0.9 new/v:city
-0.9 york/i:city
-0.9 café

\\2-grams:
-0.1 <s> {intent:go}fly
-0.2 to new/v:city

\\end\\
""",
    "go.slf": """\
VERSION=1.0
SUBLAT=city
N=2 L=1
I=0 W=new
I=1 W=york
J=0 S=0 E=1
.
base=10
NODES=4 LINKS=4
I=0 WORD={intent:go}fly
I=1 W=to
I=2 L=city
I=3 W=café
J=0 S=0 E=1 l=-0.5
J=1 S=1 E=2
J=2 S=2 E=3 language=-0.1
J=3 S=2 E=1 l=-2
""",
}
SOURCES = CORPORA | GRAMMARS | NETWORKS

# Each understands SENTENCE as "go", with the city New York.
EXPORTS = {
    "sheet.csv": """\
Trips;;
Intent;Notes;Utterance
go;"a; b";fly to [New York](city) café
stop;;halt
""",
    "sheet.tsv": "fly to [New York](city) café\tgo\nfly me to [Rome](city)\tgo\nstop it\tstop\n",
    "lines.jsonl": """\
{"text": "fly to [New York](city) café", "intent": "go"}
{"sentence": "stop it", "label": "stop"}
""",
    "list.json": """\
[
  {"text": "fly to [New York](city) café", "intent": {"name": "go"}},
  {"text": "stop it", "intent": "stop"}
]
""",
    "rasa.json": """\
{"rasa_nlu_data": {
  "common_examples": [
    {"text": "fly to NYC café", "intent": "go",
     "entities": [{"start": 7, "end": 10, "entity": "city", "value": "New York"}]},
    {"text": "stop it", "intent": "stop", "entities": []}
  ],
  "lookup_tables": [{"name": "city", "elements": ["New York", "Rome"]}],
  "entity_synonyms": [{"value": "Rome", "synonyms": ["Roma"]}],
  "regex_features": [{"name": "zip", "pattern": "[0-9]{5}"}]
}}
""",
    "lists.yml": "go:\n- fly to [New York](city) café\nstop:\n- stop it\n",
    "alexa.json": """\
{"interactionModel": {"languageModel": {
  "intents": [
    {"name": "go", "samples": ["fly to {city} café", "book {count} seats"],
     "slots": [{"name": "city", "type": "CITY"}, {"name": "count", "type": "AMAZON.NUMBER"}]},
    {"name": "AMAZON.StopIntent", "samples": []}
  ],
  "types": [{"name": "CITY", "values": [{"name": {"value": "New York", "synonyms": ["NYC"]}}]}]
}}}
""",
    "rhino.yml": """\
context:
  expressions:
    go:
      - "(please) [fly, @travel] to $town:city café"
      - book $pv.TwoDigitInteger:count seats
  slots:
    town: [New York, Rome]
  macros:
    travel: [go, take me]
""",
}
CASES = {
    "cases.jsonl": """\
{"text": "dim it", "intent": "dim", "slots": {"level": 50}}
{"audio": "a.wav", "acceptable": [null, {"intent": "dim"}]}
{"text": "a and b", "commands": [{"intent": "a"}, {"intent": "b", "slots": [{"name": "n"}]}]}
""",
    "cases.json": '{\n"a.wav": {"intent": "dim", "slots": {"level": "50%"}},\n"hello": null\n}',
    "cases.csv": "text,intent\ndim to [50%](level),dim\na.wav,dim\nhello,\n",
}

LABELS = {
    "results.jsonl": """\
{"id": "a", "status": "ok", "text": "to café", "intent": "go", \
"slots": [{"name": "n", "value": {"x": 2.0}, "text": "café"}], \
"words": [{"word": "to", "label": null}, {"word": "café", "label": "n"}]}
{"id": "b", "status": "no_match", "text": ""}
""",
    "label.json": """\
{
  "a.wav": {"intent": "go", "slots": {"city": "café"}},
  "b.wav": {"intent": "stop", "slots": {}}
}
""",
    "words.trn": "<s> to café </s> (a)\nstop it (b)\n",
    "words.mlf": '#!MLF!#\n"*/a.lab"\n0 10 to -1.5\n10 20 café -2.0\n.\n"*/b.rec"\nstop\n.\n',
}
LEXICON = ";;; names\ncafé K AE0 F EY1\ncafé(2) 0.5 K AH F\nA [AY] ey sp # letter\n"
PHONES = ("K", "AE", "AH", "F", "EY")
USAGE = "date,slot,value\n2025-01-01,city,Café\n2025-01-21T10:00Z,city,Rome\n"
