// Where things are on the sheet. A point is [x, y].

const GRID = 20;
const HALF_HEIGHT = 22;

const snap = (point) => point.map((value) => Math.round(value / GRID) * GRID);
const plus = (a, b, times = 1) => [a[0] + b[0] * times, a[1] + b[1] * times];
const between = (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
const heading = (angle) => [Math.cos(angle), Math.sin(angle)];
const halfWidth = (state) => Math.max(26, 4.2 * state.name.length + 16);

// The point of a state's outline that faces another.
function rim(state, towards) {
  const way = plus(towards, state.at, -1);
  const size = Math.hypot(way[0] / halfWidth(state), way[1] / HALF_HEIGHT) || 1;
  return plus(state.at, way, 1 / size);
}

const spell = (weight) => (typeof weight === "number" ? String(Number(weight.toPrecision(3))) : weight);

function labelOf(arc) {
  const sides = ["x", "y"].filter((side) => arc[side]).map((side) => `${side}[${arc[side]}]`);
  const reads = sides.join(arc.differ ? "≠" : " ") || "ε";
  return [reads, arc.weight ? spell(arc.weight) : "", arc.mark].filter(Boolean).join(" ");
}

// An arc's line, the place of its label, and the point halfway along it.
function shapeOf(arc) {
  const from = stateNamed(arc.from);
  const to = stateNamed(arc.to);
  if (arc.bends.length) {
    const points = [rim(from, arc.bends[0]), ...arc.bends, rim(to, arc.bends.at(-1))];
    const middle = arc.bends[(arc.bends.length - 1) >> 1];
    return { line: `M${points.join("L")}`, label: plus(middle, [0, -16]), middle };
  }
  const joins = (other) => [other.from, other.to].sort().join("\n") === [arc.from, arc.to].sort().join("\n");
  const alike = store.drawing.arcs.filter((other) => !other.bends.length && joins(other));
  return from === to ? loop(from, alike.indexOf(arc), arc) : bow(from, to, alike.indexOf(arc), alike.length);
}

// Arcs between two states fan out to both sides of the straight line, or to one if a state is on it.
function bow(from, to, rank, count) {
  const [first, second] = from.name < to.name ? [from.at, to.at] : [to.at, from.at];
  const length = distance(first, second) || 1;
  const aside = [(first[1] - second[1]) / length, (second[0] - first[0]) / length];
  const spacing = 34 + 44 * Math.abs(aside[0]);
  const inTheWay = (state) =>
    state !== from && state !== to && distance(first, state.at) + distance(state.at, second) < length + 4;
  const blocked = store.drawing.states.some(inTheWay);
  const offset = (blocked ? rank + 1.3 : rank - (count - 1) / 2) * spacing;
  const control = plus(between(first, second), aside, 2 * offset);
  const start = rim(from, control);
  const end = rim(to, control);
  const middle = between(between(start, end), control);
  return { line: `M${start}Q${control} ${end}`, label: middle, middle };
}

// Loops go out where the state has most room. When there is none, they go round earlier ones.
function loop(state, rank, arc) {
  const taken = state.start ? [Math.PI] : [];
  for (const other of store.drawing.arcs) {
    if (other.from !== other.to && [other.from, other.to].includes(state.name)) {
      const way = plus(stateNamed(other.from === state.name ? other.to : other.from).at, state.at, -1);
      taken.push(Math.atan2(way[1], way[0]));
    }
  }
  const clearance = (angle) => Math.min(1.4, ...taken.map((other) => Math.acos(Math.cos(angle - other))));
  const angles = [-3, 3, -2, 2, -4, 4, -1, 1, -5, 5, 0, 6].map((step) => (step * Math.PI) / 6);
  const steep = []; // the angles of loops that another can go round, the next to use first
  let angle = 0;
  let depth = 0;
  for (let placed = 0; placed <= rank; placed++) {
    angle = angles.reduce((best, next) => (clearance(next) > clearance(best) + 1e-6 ? next : best));
    depth = 0;
    if (clearance(angle) < 1 && steep.length) [angle, depth] = steep.shift();
    taken.push(angle);
    if (Math.abs(Math.sin(angle)) > 0.8) steep.push([angle, depth + 1]);
  }
  const spread = 0.3 + 0.25 * Math.min(depth, 3);
  const reach = 58 + 54 * depth;
  const [start, end] = [-spread, spread].map((turn) => rim(state, plus(state.at, heading(angle + turn), 60)));
  const lean = depth ? 0.75 : 0.45;
  const stride = (reach * Math.cos(0.45)) / Math.cos(lean);
  const controls = [plus(start, heading(angle - lean), stride), plus(end, heading(angle + lean), stride)];
  const middle = plus(between(start, end), heading(angle), 0.69 * reach);
  const label = plus(middle, [Math.cos(angle) * (4 * labelOf(arc).length + 6), Math.sin(angle) * 12]);
  return { line: `M${start}C${controls.join(" ")} ${end}`, label, middle };
}

