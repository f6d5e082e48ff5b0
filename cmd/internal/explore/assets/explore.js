// The page sends its state as a question, and shows each frame of the answer. It computes nothing.
import { flush, onNavigate, options, readAddress, writeAddress } from "./address.js";
import { buildControls, element, onEdit, showFault } from "./controls.js";

const byId = id => document.getElementById(id);

// The least time between two questions, in ms, so that a slider being dragged still gets answers.
const pause = 80;
const statuses = {
  working: "Working…",
  controls: "Working…",
  theory: "Theory only; simulating…",
  rough: "Tightening the intervals…",
  final: "Done",
};
const problems = {
  "out of time": () => `Stopped at the time limit of ${form.timeLimit}, with the last figures that there were. ` +
    "For an answer in time, ask for a coarser precision under Run control.",
  replaced: () => "Stopped, because another tab asked a newer question.",
  lost: () => "Sojourn does not answer. If it was stopped, start it again, and open the new address.",
};

let question = readAddress();
let form; // the latest description from the server
let built; // what the controls were built from
let controls = new Map();
let wanted = 0; // counts the changes
let shown = -1; // the change that the view answers
let sending = false;
let commands = [];
const metricsOfView = {};

const textIn = (values, name) => values?.find(value => value.name === name)?.text ?? "";

function changed(control, retreats) {
  const { name, default: fallback } = control.about;
  if ((control.text || fallback) === (textIn(question.values, name) || fallback)) {
    return;
  }
  const others = question.values.filter(value => value.name !== name);
  change(name, { values: control.text ? [...others, { name, text: control.text }] : others, retreats });
}

// change alters the question, records that in the address, and asks it. Changes in a row
// to one subject are one step back.
function change(subject, changes) {
  question = { ...question, retreats: [], ...changes };
  question.subject = subject;
  writeAddress(question, subject);
  ask();
}

// ask sends the question. It waits until the server has taken the one before, so that they arrive in order.
async function ask() {
  wanted++;
  setStatus("working");
  byId("view").classList.add("stale");
  if (sending) {
    return;
  }
  sending = true;
  for (let sent = 0; sent < wanted;) {
    sent = wanted;
    try {
      follow(await fetch("answer", { method: "POST", body: JSON.stringify(question) }), sent);
    } catch {
      setStatus("lost");
    }
    await new Promise(resolve => setTimeout(resolve, pause));
  }
  sending = false;
}

// follow shows the frames of one answer, which come one a line.
async function follow(response, asked) {
  let stage = "working";
  try {
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      const lines = (rest + part.value).split("\n");
      rest = lines.pop();
      for (const frame of lines.map(line => JSON.parse(line))) {
        stage = frame.stage;
        show(frame, asked);
      }
    }
  } finally {
    if (asked === wanted && stage !== "final" && !(stage in problems)) {
      setStatus("lost");
    }
  }
}

function show(frame, asked) {
  const hasView = !frame.form && !(frame.stage in problems);
  if (hasView && asked >= shown && frame.chosen.view === question.view) {
    shown = asked;
    showResult(frame);
  }
  if (asked !== wanted) {
    return;
  }
  if (frame.form) {
    showForm(frame.form);
  } else if (hasView) {
    byId("view").classList.remove("stale");
    showChosen(frame);
  } else if (shown !== asked) { // what is there answers an older question
    showResult({ html: "" });
  }
  if (frame.form || frame.fault.field) {
    showFault(frame.fault);
  }
  if (frame.stage === "final") {
    flush();
  }
  setStatus(frame.stage);
}

// showForm takes over the question as the server understood it, and sets the controls from it.
function showForm(description) {
  const { subject, retreats } = question;
  const slidBack = retreats?.length && textIn(question.values, subject) !== textIn(description.question.values, subject);
  const isTypedIn = field => field.editing || field === document.activeElement && field.name === subject && !retreats?.length;
  form = description;
  question = { ...form.question, values: form.question.values ?? [] };
  if (slidBack) {
    writeAddress(question, subject);
  }
  document.title = byId("model").textContent = `sojourn explore ${form.model}`;
  byId("summary").textContent = form.summary;

  const abouts = form.controls ?? [];
  const essence = JSON.stringify(abouts.map(about => [about.name, about.default]));
  if (essence !== built && abouts.length > 0) { // at first, and when the file has been edited
    built = essence;
    controls = buildControls(byId("controls"), byId("horizon"), abouts, changed);
  }
  for (const about of abouts) {
    const control = controls.get(about.name);
    const [text, pinned] = [question.values, question.pinned].map(values => textIn(values, about.name) || about.default);
    control.show(about, text, isTypedIn(control.field));
    control.node.classList.toggle("changed", Boolean(question.pinned) && pinned !== text);
  }
  for (const name of ["sweep", "every"].filter(name => !isTypedIn(byId(name)) && byId(name).value !== question[name])) {
    byId(name).value = question[name];
  }
  byId("pin").textContent = question.pinned ? "Unpin" : "Pin to compare";
  byId("pin").classList.toggle("pinned", Boolean(question.pinned));
  showTabs();
}

function showTabs() {
  if (byId("views").children.length === 0) {
    byId("views").append(...form.views.map(view =>
      element("button", { id: `tab-${view}`, value: view, role: "tab", onclick: () => openView(view) }, view)));
  }
  for (const tab of byId("views").children) {
    const selected = tab.value === question.view;
    tab.ariaSelected = String(selected);
    tab.tabIndex = selected ? 0 : -1;
  }
  byId("panel").setAttribute("aria-labelledby", `tab-${question.view}`);
  for (const option of document.querySelectorAll("[data-views]")) {
    option.hidden = !option.dataset.views.split(" ").includes(question.view);
  }
}

// showResult replaces the view, and keeps what the reader had opened and where the focus was.
function showResult(frame) {
  const view = byId("view");
  const summaries = () => [...view.querySelectorAll("summary")];
  const focusable = () => [...view.querySelectorAll("summary, [tabindex]")];
  const opened = summaries().filter(s => s.parentElement.open).map(s => s.textContent);
  const focus = focusable().indexOf(document.activeElement);
  view.innerHTML = frame.html; // the server has escaped all text in it
  summaries().forEach(s => s.parentElement.open = opened.includes(s.textContent));
  focusable()[focus]?.focus({ preventScroll: true });

  commands = frame.commands ?? [];
  byId("commands").replaceChildren(...commands.map(line => element("pre", {}, element("code", {}, line))));
  byId("copy").hidden = commands.length === 0;
  byId("copy").textContent = commands.length > 1 ? "Copy the commands" : "Copy the command";

  [...byId("downloads").children].forEach(link => URL.revokeObjectURL(link.href));
  byId("downloads").replaceChildren(...(frame.downloads ?? []).map(({ label, name, content }) =>
    element("a", { className: "button", download: name, href: URL.createObjectURL(new Blob([content])) }, label)));
}

// showChosen shows what the server chose for the view, and what else can be chosen. A choice
// stays the server's until the user makes one, and so follows the settings.
function showChosen({ chosen, axes, distributions, metrics }) {
  fillMenu("over", axes, chosen.over);
  fillMenu("distribution", distributions, chosen.distribution);
  fillMenu("metrics", metrics && ["", "all", ...metrics], question.metrics?.join(",") ?? "");
  for (const name of ["sweep", "every"]) {
    byId(name).placeholder = chosen[name];
  }
  byId("sweep").size = Math.max(18, chosen.sweep.length);
  if (controls.has("horizon")) {
    controls.get("horizon").field.placeholder = chosen.horizon || "none";
  }
}

// fillMenu leaves a menu alone unless it differs, since it may be open. Without names it keeps those it has.
function fillMenu(id, names, chosen) {
  const menu = byId(id);
  const present = [...menu.options].map(option => option.value);
  const all = [...new Set([...(names ?? (id === "metrics" ? ["", ...present] : present)), chosen])].filter(name => name || id === "metrics");
  const labels = { "": "the main ones" };
  if (all.join() !== present.join() || present.length === 0) {
    menu.replaceChildren(...all.map(name => new Option(labels[name] ?? name, name)));
  }
  menu.value = chosen;
}

function setStatus(stage) {
  const status = byId("status");
  status.dataset.stage = stage;
  status.textContent = statuses[stage] ?? problems[stage]();
  status.classList.toggle("warning", stage in problems);
}

function openView(view) {
  metricsOfView[question.view] = question.metrics;
  change("", { view, metrics: metricsOfView[view] ?? [] });
  showTabs();
  byId(`tab-${view}`).focus();
}

byId("views").addEventListener("keydown", event => {
  const at = form.views.indexOf(question.view);
  const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % form.views.length, Home: 0, End: -1 }[event.key];
  if (to !== undefined) {
    event.preventDefault();
    openView(form.views.at(to));
  }
});
for (const name of options) {
  onEdit(byId(name), () => {
    const text = byId(name).value.trim();
    if (text !== question[name]) { // a curve's values are of the parameter that it ran over
      change(name, { [name]: text, ...{ over: { sweep: "" }, sweep: { over: byId("over").value } }[name] });
    }
  });
}
byId("metrics").addEventListener("change", ({ target }) => change("", { metrics: target.value ? target.value.split(",") : [] }));
byId("pin").addEventListener("click", () => change("", { pinned: question.pinned ? null : question.values }));
byId("reset").addEventListener("click", () => change("", { ...form.first, view: question.view, pinned: question.pinned, metrics: question.metrics }));
byId("copy").addEventListener("click", async () => {
  await navigator.clipboard.writeText(commands.join("\n"));
  byId("copy").textContent = "Copied";
});
byId("skip").addEventListener("click", () => byId("results").focus());
onNavigate(() => {
  question = readAddress();
  ask();
});
ask();
