// Draws the machine, and keeps the view of the sheet.

const sheet = byId("sheet");
const LEGIBLE = 0.85; // the zoom below which texts shrink no further
const APART = 4; // pixels between two texts of a line
const view = { centre: [0, 0], zoom: 1 };

function add(parent, tag, attributes, text) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  if (text !== undefined) made.textContent = text;
  parent.append(made);
  return made;
}

function drawState(state, index) {
  const rx = halfWidth(state);
  const ry = HALF_HEIGHT;
  const roles = `${state.start ? ", start" : ""}${state.final === null ? "" : ", final"}`;
  const group = add(byId("states"), "g", {
    class: "state", "data-kind": "state", "data-index": index, tabindex: 0,
    transform: `translate(${state.at})`, "aria-label": `State ${state.name}${roles}`,
  });
  add(group, "ellipse", { class: "body", rx, ry });
  if (state.final !== null) add(group, "ellipse", { class: "ring", rx: rx - 4, ry: ry - 4 });
  if (state.start) add(group, "path", { class: "entry", d: `M${-rx - 26} 0H${-rx}` });
  add(group, "text", {}, state.name);
  add(group, "circle", { class: "port", cx: rx, r: 7 });
}

function drawArc(arc, index) {
  const shape = shapeOf(arc);
  const which = { "data-kind": "arc", "data-index": index };
  const name = `Arc from ${arc.from} to ${arc.to}: ${labelOf(arc)}`;
  const group = add(byId("arcs"), "g", { class: "arc", ...which, tabindex: 0, "aria-label": name });
  add(group, "path", { class: "reach", d: shape.line });
  add(group, "path", { class: "line", d: shape.line });
  add(byId("labels"), "text", { class: "label", ...which, x: shape.label[0], y: shape.label[1] }, labelOf(arc));
  arc.bends.forEach(([cx, cy], bend) => {
    const own = { "data-kind": "bend", "data-index": index, "data-bend": bend, "aria-label": "Bend" };
    add(byId("bends"), "circle", { class: "bend", ...own, cx, cy, r: 5, tabindex: 0 });
  });
}

function draw() {
  const hadFocus = sheet.contains(document.activeElement);
  for (const layer of ["arcs", "labels", "states", "bends"]) byId(layer).replaceChildren();
  store.drawing.states.forEach(drawState);
  store.drawing.arcs.forEach(drawArc);
  sheet.classList.toggle("fixed", !store.editable);
  sheet.classList.toggle("crowded", !store.editable && store.drawing.arcs.length > 12);
  mark();
  declutter();
  if (hadFocus) focusChosen();
}

// What an element of the sheet stands for.
function itemOf(element) {
  const data = element?.closest("[data-kind]")?.dataset;
  return data ? { kind: data.kind, index: Number(data.index), bend: Number(data.bend ?? -1) } : null;
}

function isChosen({ kind, index, bend }) {
  return store.chosen?.kind === kind && store.chosen.index === index && (store.chosen.bend ?? -1) === bend;
}

// Shows the choice, the faults and Viterbi's path; and the column of it that is pointed at.
function mark(column = -1) {
  const { path, faults, drawing } = store;
  const taken = new Set(path?.taken);
  const visited = new Set(path?.states);
  for (const index of taken) if (index !== null) visited.add(drawing.arcs[index].from).add(drawing.arcs[index].to);
  for (const element of sheet.querySelectorAll("[data-kind]")) {
    const item = itemOf(element);
    const isState = item.kind === "state";
    const key = isState ? drawing.states[item.index].name : item.index;
    const listed = isState ? "states" : "arcs";
    element.classList.toggle("chosen", isChosen(item));
    element.classList.toggle("faulty", faults.some((fault) => fault[listed].includes(key)));
    element.classList.toggle("lit", (isState ? visited : taken).has(key));
    element.classList.toggle("pointed", path?.[listed][column] === key);
  }
}

function focusChosen() {
  (sheet.querySelector(".chosen[tabindex]") ?? sheet).focus({ preventScroll: true });
}

function applyView() {
  const size = [sheet.clientWidth / view.zoom, sheet.clientHeight / view.zoom];
  sheet.setAttribute("viewBox", [...plus(view.centre, size, -0.5), ...size].join(" "));
  sheet.style.setProperty("--enlarged", Math.max(1, LEGIBLE / view.zoom));
  declutter();
}

// A text that would lie on another is shown only while its arc or state is chosen or pointed at.
function declutter() {
  const placed = [];
  const overlap = (a, b) => a.left < b.right + APART && b.left < a.right + APART && a.top < b.bottom && b.top < a.bottom;
  let hidden = 0;
  const longestFirst = [...byId("labels").children].sort((a, b) => b.textContent.length - a.textContent.length);
  for (const label of [...byId("states").querySelectorAll("text"), ...longestFirst]) {
    const box = label.getBoundingClientRect();
    const isCovered = placed.some((other) => overlap(box, other));
    label.classList.toggle("covered", isCovered);
    if (isCovered) hidden += 1;
    else placed.push(box);
  }
  byId("covered").textContent = hidden ? `Labels hidden for lack of room: ${hidden}. Zoom in, or click for one.` : "";
}

function fitView() {
  const shapes = store.drawing.arcs.map(shapeOf);
  const points = [...store.drawing.states.map((state) => state.at), ...shapes.map((shape) => shape.label)];
  const corner = (pick) => [0, 1].map((axis) => (points.length ? pick(...points.map((point) => point[axis])) : 0));
  const low = corner(Math.min);
  const high = corner(Math.max);
  view.centre = plus(between(low, high), [0, 8]);
  view.zoom = Math.min(1, (sheet.clientWidth - 120) / (high[0] - low[0] + 80), sheet.clientHeight / (high[1] - low[1] + 90));
  applyView();
}

function pointOf(event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(sheet.getScreenCTM().inverse());
  return [point.x, point.y];
}

function pixelOf(point) {
  return plus([sheet.clientWidth / 2, sheet.clientHeight / 2], plus(point, view.centre, -1), view.zoom);
}

new ResizeObserver(applyView).observe(byId("drawing"));
sheet.addEventListener("wheel", (event) => {
  event.preventDefault();
  view.zoom = Math.min(2.5, Math.max(0.15, view.zoom * Math.exp(-event.deltaY / 600)));
  applyView();
});

