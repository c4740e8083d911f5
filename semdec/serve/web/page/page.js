// Text from the model or the user is only ever set as text, never as markup.

import { startRecording } from "./recorder.js";

const $ = (id) => document.getElementById(id);
let model, recording, latestRequest;

function element(tag, text, properties = {}) {
  return Object.assign(document.createElement(tag), { textContent: text }, properties);
}

function notify(text, hasFailed = false) {
  $("notice").textContent = text;
  $("notice").classList.toggle("failed", hasFailed);
}

async function fetchJson(path, options) {
  const response = await fetch(path, options);
  const body = await response.json();
  if (!response.ok) throw new Error(body.error);
  return body;
}

async function ask(path, body) {
  const request = (latestRequest = fetchJson(path, { method: "POST", body }));
  $("result").hidden = true;
  notify("Working…");
  try {
    const result = await request;
    if (request === latestRequest) show(result);
  } catch (error) {
    if (request === latestRequest) notify(`Failed: ${error.message}`, true);
  }
}

const parse = (text) => ask("api/parse", JSON.stringify({ text }));
const decode = (file) => ask(`api/decode?waveform&name=${encodeURIComponent(file.name ?? "")}`, file);
const valueText = (value) => (typeof value === "string" ? value : JSON.stringify(value));

function show({ waveform, ...result }) {
  const isOk = result.status === "ok";
  const intents = result.commands.map((command) => command.intent ?? "match").join(", then ");
  $("result").classList.toggle("ok", isOk);
  $("verdict").textContent = isOk ? intents : result.status.replace("_", " ");
  $("confidence").textContent = result.confidence === null ? "" : `confidence ${result.confidence.toFixed(2)}`;
  $("reason").textContent = result.reason ? `${result.reason}: ${model.reasons[result.reason]}` : "";
  const slots = (isOk ? result.commands : [result.nearest]).flatMap((command) => command?.slots ?? []);
  const rows = [
    ["heard", result.transcript],
    ["words", result.text],
    ["nearest intent", result.nearest?.intent],
    ["missing", result.nearest?.missing.join(", ")],
    ...slots.map((slot) => [slot.name, slotText(slot)]),
    ["response", result.response],
  ];
  const cells = ([name, text]) => (text ? [element("dt", name), element("dd", text, { dir: "auto" })] : []);
  $("fields").replaceChildren(...rows.flatMap(cells));
  $("json").textContent = JSON.stringify(result, null, 2);
  $("timeline").hidden = !waveform;
  if (waveform) draw(waveform, result.words, slots);
  $("result").hidden = false;
  notify("");
}

function slotText({ value, text, confidence }) {
  const notes = [text !== value && `“${text}”`, confidence !== null && `confidence ${confidence.toFixed(2)}`];
  const note = notes.filter(Boolean).join(", ");
  return valueText(value) + (note && ` (${note})`);
}

function draw({ seconds, peaks }, words, slots) {
  const top = Math.max(...peaks, 0.001);
  const edge = (sign) => peaks.map((peak, n) => `${n / (peaks.length - 1)},${sign * (0.01 + (0.95 * peak) / top)}`);
  $("peaks").setAttribute("d", `M${[...edge(1), ...edge(-1).reverse()].join(" ")}Z`);
  $("length").textContent = `${seconds.toFixed(1)} s`;
  const placed = ({ start, end }, text) => {
    if (start === null) return [];
    const span = element("span", text, { title: text });
    span.style.left = `${(100 * start) / seconds}%`;
    span.style.width = `${(100 * (end - start)) / seconds}%`;
    return [span];
  };
  $("words").replaceChildren(...words.flatMap((word) => placed(word, word.word)));
  $("spans").replaceChildren(...slots.flatMap((slot) => placed(slot, `${slot.name}: ${valueText(slot.value)}`)));
}

async function record() {
  let timer;
  $("record").disabled = true;
  try {
    recording = await startRecording();
    timer = setTimeout(recording.stop, 950 * model.max_seconds);
    Object.assign($("record"), { textContent: "Stop", disabled: false }).classList.add("recording");
    notify("Listening…");
    decode(await recording.file);
  } catch (error) {
    notify(`The microphone failed: ${error.message}`, true);
  }
  clearTimeout(timer);
  recording = null;
  Object.assign($("record"), { textContent: "Record", disabled: false }).classList.remove("recording");
}

function introduce() {
  $("name").textContent = model.name;
  const listed = model.intents.slice(0, 12).join(", ") + (model.intents.length > 12 ? ", …" : "");
  $("about").textContent = listed && `Intents: ${listed}`;
  $("audio").hidden = !model.takes_audio;
  const sample = (text) => element("button", text, { onclick: () => parse(($("text").value = text)) });
  $("samples").replaceChildren(...model.samples.map(sample));
}

$("record").onclick = () => (recording ? recording.stop() : record());
$("choose").onclick = () => $("file").click();
$("file").onchange = ({ target }) => {
  if (target.files.length) decode(target.files[0]);
  target.value = "";
};
$("typing").onsubmit = (event) => {
  event.preventDefault();
  parse($("text").value);
};
document.ondragover = document.ondragleave = document.ondrop = (event) => {
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover");
  if (event.type === "drop" && event.dataTransfer.files.length) decode(event.dataTransfer.files[0]);
};

try {
  model = await fetchJson("api/info");
  introduce();
} catch (error) {
  notify(`Failed: ${error.message}`, true);
}
