// Changes the machine, with the mouse and from the keyboard.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
let joining = null; // while an arc is being added: {from}, where `from` may still be open
let dragging = null;

function say(text, isProblem = false) {
  const usual = store.editable
    ? "Double-click to add a state or to edit. Drag from a state's dot to add an arc."
    : "A pair-HMM can be moved about and run. Its weights are edited in its file.";
  byId("hint").textContent = text || usual;
  byId("hint").classList.toggle("problem", isProblem);
}

function choose(item) {
  store.chosen = item;
  mark();
}

function addState(point) {
  const { states } = store.drawing;
  let at = snap(point);
  while (states.some((state) => distance(state.at, at) < 3 * GRID)) at = plus(at, [8 * GRID, 0]);
  let number = 1;
  while (stateNamed(`s${number}`)) number++;
  const isFirst = !states.length;
  store.chosen = { kind: "state", index: states.length };
  const before = snapshot();
  states.push({ name: `s${number}`, at, start: isFirst, final: isFirst ? 0 : null });
  store.onChange();
  if (pixelOf(at)[0] > sheet.clientWidth - 40) fitView();
  openForm(before);
}

function setJoining(value) {
  joining = value;
  byId("add-arc").setAttribute("aria-pressed", Boolean(value));
  byId("new-arc").removeAttribute("d");
  const step = value?.from ? `the state that the arc from ${value.from} goes to` : "the state that the arc leaves";
  say(value && `Choose ${step}. Escape gives up.`);
}

function join(name) {
  const { from } = joining;
  setJoining(from ? null : { from: name });
  if (!from) return;
  store.chosen = { kind: "arc", index: store.drawing.arcs.length };
  const before = snapshot();
  store.drawing.arcs.push({ from, to: name, x: ".", y: ".", differ: false, weight: 0, mark: "", bends: [] });
  store.onChange();
  openForm(before);
}

// Puts a bend into the stretch of an arc that it lengthens least, and chooses it.
function addBend(index, point) {
  const arc = store.drawing.arcs[index];
  const stops = [stateNamed(arc.from).at, ...arc.bends, stateNamed(arc.to).at];
  const detours = stops.slice(1).map((stop, k) => distance(stops[k], point) + distance(point, stop) - distance(stops[k], stop));
  const bend = detours.indexOf(Math.min(...detours));
  arc.bends.splice(bend, 0, snap(point));
  store.chosen = { kind: "bend", index, bend };
}

// The point of the chosen state or bend, to be moved in place.
function chosenPoint() {
  const { kind, index, bend } = store.chosen ?? {};
  if (kind === "state") return store.drawing.states[index].at;
  return kind === "bend" ? store.drawing.arcs[index].bends[bend] : null;
}

function deleteChosen() {
  const { kind, index, bend } = store.chosen ?? {};
  if (!kind || (kind !== "bend" && !store.editable)) return;
  store.chosen = null;
  change((drawing) => {
    if (kind === "bend") drawing.arcs[index].bends.splice(bend, 1);
    if (kind === "arc") drawing.arcs.splice(index, 1);
    if (kind === "state") {
      const [{ name }] = drawing.states.splice(index, 1);
      drawing.arcs = drawing.arcs.filter((arc) => arc.from !== name && arc.to !== name);
    }
  });
}

function makeStart(state) {
  for (const other of store.drawing.states) other.start = other === state;
}

const itemUnder = (event) => itemOf(document.elementFromPoint(event.clientX, event.clientY));

sheet.addEventListener("pointerdown", (event) => {
  event.preventDefault();
  const isPort = event.target.classList.contains("port") || event.shiftKey;
  const item = itemOf(event.target);
  if (event.button || !takeTyped()) return;
  const state = item?.kind === "state" ? store.drawing.states[item.index] : null;
  choose(item);
  focusChosen();
  if (joining) return state ? join(state.name) : setJoining(null);
  if (state && isPort && store.editable) setJoining({ from: state.name });
  const grip = chosenPoint() ? plus(chosenPoint(), pointOf(event), -1) : [0, 0];
  dragging = { from: pointOf(event), grip, before: snapshot(), hasMoved: false };
});

addEventListener("pointermove", (event) => {
  const point = pointOf(event);
  if (joining?.from) byId("new-arc").setAttribute("d", `M${rim(stateNamed(joining.from), point)}L${point}`);
  if (!dragging || (!dragging.hasMoved && distance(point, dragging.from) < 6)) return;
  dragging.hasMoved = true;
  if (joining) return;
  if (!store.chosen) {
    view.centre = plus(view.centre, plus(dragging.from, point, -1));
    return applyView();
  }
  if (store.chosen.kind === "arc") addBend(store.chosen.index, dragging.from);
  chosenPoint().splice(0, 2, ...snap(plus(point, dragging.grip)));
  draw();
});

addEventListener("pointerup", (event) => {
  const done = dragging;
  dragging = null;
  if (!done?.hasMoved) return; // a click on a dot leaves its arc waiting for a second click
  const item = itemUnder(event);
  if (!joining) commit(done.before);
  else if (item?.kind === "state") join(store.drawing.states[item.index].name);
  else setJoining(null);
});

sheet.addEventListener("dblclick", (event) => {
  const item = itemUnder(event);
  if (editing || !takeTyped()) return;
  choose(item);
  if (item?.kind === "bend") deleteChosen();
  else if (item) openForm();
  else if (store.editable) addState(pointOf(event));
});

byId("drawing").addEventListener("focusin", (event) => {
  if (itemOf(event.target)) choose(itemOf(event.target));
});

// What each key does, where that applies to the choice.
function actionFor(key) {
  const { kind, index } = store.chosen ?? {};
  const state = kind === "state" && store.editable ? store.drawing.states[index] : null;
  if (key in ARROWS && chosenPoint()) {
    return () => change(() => chosenPoint().splice(0, 2, ...plus(chosenPoint(), ARROWS[key], GRID)));
  }
  return {
    Enter: () => (joining && state ? join(state.name) : openForm()),
    F2: openForm,
    Escape: () => setJoining(null),
    Delete: deleteChosen,
    Backspace: deleteChosen,
    n: store.editable && (() => addState(state ? state.at : view.centre)),
    a: state && (() => setJoining({ from: state.name })),
    s: state && (() => change(() => makeStart(state))),
    f: state && (() => change(() => (state.final = state.final === null ? 0 : null))),
    b: kind === "arc" && (() => change(({ arcs }) => addBend(index, plus(shapeOf(arcs[index]).middle, [0, -GRID])))),
  }[key.length > 1 ? key : key.toLowerCase()];
}

byId("drawing").addEventListener("keydown", (event) => {
  const isPlain = sheet.contains(event.target) && !(event.ctrlKey || event.metaKey || event.altKey);
  const action = isPlain && actionFor(event.key);
  if (!action) return;
  event.preventDefault();
  if (event.key === "Escape" || takeTyped()) action();
});

