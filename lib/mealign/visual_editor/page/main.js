// Opens and saves, checks the machine as it changes, and wires the buttons.

let opened = null; // the server's reply
let lastTurn = Promise.resolve(); // the opening or saving that was last asked for
let shown = null; // the drawing that the hint is about
let checked = null; // the meaning that was last sent to be checked

async function check() {
  const machine = `${store.began} ${meaning()}`;
  if (machine === checked) return;
  checked = machine;
  store.faults = [];
  const failed = (error) => ({ faults: [{ text: error.message, states: [], arcs: [] }] });
  const reply = await askAbout("check").catch(failed);
  if (machine !== checked) return;
  store.faults = reply.faults;
  byId("faults").replaceChildren(...reply.faults.map((fault) => {
    return Object.assign(document.createElement("li"), { textContent: fault.text });
  }));
  byId("recurrences").textContent = reply.recurrences || "They appear once the machine has no faults.";
  byId("draft").hidden = !reply.faults.length || !store.drawing.states.length;
  mark();
}

store.onChange = () => {
  if (joining?.from && !stateNamed(joining.from)) setJoining(null);
  lightPath();
  check();
  draw();
  byId("undo").disabled = !store.past.length;
  byId("redo").disabled = !store.future.length;
  showTemperature();
  byId("file").textContent = fileLine();
  if (shown !== snapshot() && !joining) say();
  shown = snapshot();
};

function fileLine() {
  const where = opened.file ?? "No file was given, so Save downloads one";
  if (isUnsaved()) return `Unsaved changes · ${where}`;
  if (opened.file && !store.seen) return `Not saved yet · ${where}`;
  return where;
}

// Opening and saving take turns, since each needs what the last one left in the store.
function inTurn(action) {
  const turn = lastTurn.then(action);
  lastTurn = turn.catch(() => {});
  return turn;
}

async function openModel(request) {
  opened = await ask("open", request);
  if (editing) closeForm();
  const { drawing, began, seen, editable } = opened;
  Object.assign(store, { drawing, began, seen, editable, chosen: null, past: [], future: [] });
  store.saved = snapshot();
  for (const control of document.querySelectorAll(".edits")) control.disabled = !editable;
  if (byId("start-from").length === 2) byId("start-from").append(...opened.choices.map((name) => new Option(name, name)));
  setJoining(null);
  store.onChange();
  fitView();
  say(opened.problem ?? opened.note, Boolean(opened.problem));
}

async function saveDrawing() {
  if (!takeTyped()) return;
  const drawn = snapshot();
  const drawing = JSON.parse(drawn);
  let reply = await askAbout("save", { drawing, seen: store.seen });
  while (reply.question) {
    if (!confirm(reply.question)) throw new Error("The file is left as it is; reload the page to see it.");
    reply = await askAbout("save", { drawing, seen: reply.found });
  }
  if (reply.text) download(reply.text, `${opened.name}.yaml`);
  store.saved = drawn;
  store.seen = reply.seen;
  store.onChange();
  const isTypedSince = editing || numberIn(temperatureField) !== drawing.temperature;
  if (isTypedSince || isUnsaved()) return;
  say(reply.saved ? `Saved to ${reply.saved}.` : `Downloaded as ${opened.name}.yaml.`);
}

function download(text, name) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/yaml" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
}

async function downloadDraft() {
  const name = `${opened.name}-draft.yaml`;
  try {
    download((await askAbout("draft")).text, name);
    say(`Downloaded as ${name}. mealign edit opens it again.`);
  } catch (error) {
    say(error.message, true);
  }
}

function save() {
  say();
  inTurn(saveDrawing).catch((error) => say(`Not saved. ${error.message}`, true));
}

const start = (request) => inTurn(() => openModel(request)).catch((error) => say(error.message, true));

// Runs an action once all that was typed is taken.
const guarded = (action) => () => {
  if (opened && takeTyped()) action();
};

const BUTTONS = {
  "add-state": () => addState(view.centre),
  "add-arc": () => setJoining(joining ? null : {}),
  delete: deleteChosen,
  draft: downloadDraft,
  fit: fitView,
  undo,
  redo,
  save,
};
for (const [id, action] of Object.entries(BUTTONS)) byId(id).addEventListener("click", guarded(action));

byId("start-from").addEventListener("change", (event) => {
  const choice = event.target.selectedIndex === 1 ? null : event.target.value;
  event.target.value = "";
  if (opened && !takeTyped()) return;
  if (opened && isUnsaved() && !confirm("Drop the unsaved changes?")) return;
  start({ choice });
});

addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input, textarea");
  const action = { s: save, z: !isTyping && (event.shiftKey ? redo : undo), y: !isTyping && redo }[event.key.toLowerCase()];
  if (!(event.ctrlKey || event.metaKey) || !action) return;
  event.preventDefault();
  guarded(action)();
});

addEventListener("beforeunload", (event) => {
  if (opened && (!takeTyped() || isUnsaved())) event.preventDefault();
});

start({});
