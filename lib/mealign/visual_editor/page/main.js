// Opens and saves, checks the machine as it changes, and wires the buttons.

let opened = null; // the server's reply
let replacesFile = false; // whether saving would put another machine in the file's place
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
  mark();
}

store.onChange = () => {
  if (joining?.from && !stateNamed(joining.from)) setJoining(null);
  lightPath();
  check();
  draw();
  byId("undo").disabled = !store.past.length;
  byId("redo").disabled = !store.future.length;
  byId("temperature").value = store.drawing.temperature;
  const where = opened.file ?? "No file was given, so Save downloads one";
  byId("file").textContent = `${isUnsaved() ? "Unsaved changes · " : ""}${where}`;
};

async function openModel(request) {
  opened = await ask("open", request);
  const { drawing, began, editable } = opened;
  Object.assign(store, { drawing, began, editable, chosen: null, past: [], future: [] });
  store.saved = snapshot();
  replacesFile = opened.exists && !opened.isFile;
  for (const control of document.querySelectorAll(".edits")) control.disabled = !editable;
  if (byId("start-from").length === 2) byId("start-from").append(...opened.choices.map((name) => new Option(name)));
  setJoining(null);
  store.onChange();
  fitView();
}

async function save() {
  if (!applyForm()) return;
  if (replacesFile && !confirm(`Replace the machine in ${opened.file} with this one?`)) return;
  const drawn = snapshot();
  let reply = await askAbout("save");
  if (reply.conflict) {
    if (!confirm(`${reply.conflict} Replace it?`)) return;
    reply = await askAbout("save", { overwrite: true });
  }
  if (reply.text) {
    const href = URL.createObjectURL(new Blob([reply.text], { type: "application/yaml" }));
    Object.assign(document.createElement("a"), { href, download: `${opened.name}.yaml` }).click();
  }
  [store.saved, replacesFile] = [drawn, false];
  store.onChange();
  say(reply.saved ? `Saved to ${reply.saved}.` : `Downloaded as ${opened.name}.yaml.`);
}

// Runs an action once any open form is taken, and shows what goes wrong.
const guarded = (action) => async () => {
  try {
    if (applyForm()) await action();
  } catch (error) {
    say(error.message, true);
  }
};

const BUTTONS = {
  "add-state": () => addState(view.centre),
  "add-arc": () => setJoining(joining ? null : {}),
  delete: deleteChosen,
  fit: fitView,
  undo,
  redo,
  save,
};
for (const [id, action] of Object.entries(BUTTONS)) byId(id).addEventListener("click", guarded(action));

byId("start-from").addEventListener("change", guarded(() => {
  const { value } = byId("start-from");
  byId("start-from").value = "";
  if (isUnsaved() && !confirm("Drop the unsaved changes?")) return;
  return openModel({ began: value === "nothing" ? null : value });
}));

byId("temperature").addEventListener("change", (event) => {
  const temperature = Number(event.target.value);
  if (temperature > 0) return change((drawing) => (drawing.temperature = temperature));
  event.target.value = store.drawing.temperature;
  say("The temperature must be above 0.", true);
});

addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input, textarea");
  const action = { s: save, z: !isTyping && (event.shiftKey ? redo : undo), y: !isTyping && redo }[event.key.toLowerCase()];
  if (!(event.ctrlKey || event.metaKey) || !action) return;
  event.preventDefault();
  guarded(action)();
});

addEventListener("beforeunload", (event) => {
  if (!applyForm() || (opened && isUnsaved())) event.preventDefault();
});

guarded(() => openModel({}))();
