// The drawing, its history, and the way to the server.

const byId = (id) => document.getElementById(id);
const token = new URLSearchParams(location.search).get("token");

const store = {
  drawing: { states: [], arcs: [], temperature: 1 },
  began: null, // the server's key for the model that was opened
  seen: null, // the digest of the file, if this page has read or written it
  editable: true, // a pair-HMM can only be moved about
  chosen: null, // {kind: "state" | "arc" | "bend", index, bend}
  faults: [],
  path: null, // Viterbi's, while the machine is the one that was run
  past: [],
  future: [],
  saved: "",
  onChange: () => {},
};

async function ask(action, request = {}) {
  let response;
  try {
    const sent = { method: "POST", headers: { "X-Token": token }, body: JSON.stringify(request) };
    response = await fetch(`/${action}`, sent);
  } catch {
    throw new Error("No answer. Is mealign edit still running?");
  }
  const reply = await response.json();
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

const askAbout = (action, more = {}) => ask(action, { drawing: store.drawing, began: store.began, ...more });
const snapshot = () => JSON.stringify(store.drawing);
const isUnsaved = () => snapshot() !== store.saved;

// All that decides an alignment, which a move does not change.
const meaning = () => JSON.stringify(store.drawing, (key, value) => (key === "at" || key === "bends" ? 0 : value));

// Makes one step of the history out of all that happened since `before` was taken.
function commit(before) {
  if (before !== snapshot()) {
    store.past.push(before);
    store.future = [];
  }
  store.onChange();
}

function change(edit) {
  const before = snapshot();
  edit(store.drawing);
  commit(before);
}

function travel(from, to) {
  if (!from.length) return;
  to.push(snapshot());
  store.drawing = JSON.parse(from.pop());
  store.chosen = null;
  store.onChange();
}

const undo = () => travel(store.past, store.future);
const redo = () => travel(store.future, store.past);
const stateNamed = (name) => store.drawing.states.find((state) => state.name === name);

