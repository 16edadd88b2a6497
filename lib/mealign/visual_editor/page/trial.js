// Runs the machine, and shows both alignments and the posterior.

let trial = null; // the last reply
let tried = null; // the machine and the sequences of the last run, even if it was refused

const question = () => JSON.stringify([meaning(), byId("x").value, byId("y").value]);

function report(text, isProblem = false) {
  byId("status").textContent = text;
  byId("status").classList.toggle("problem", isProblem);
}

async function run() {
  if (!takeTyped()) return;
  tried = question();
  byId("run").disabled = true;
  report("Running…");
  const watch = setInterval(async () => {
    const { compiling } = await ask("status").catch(() => ({}));
    if (compiling && byId("run").disabled) report("Compiling this machine, which takes some seconds once…");
  }, 300);
  try {
    trial = await askAbout("run", { x: byId("x").value, y: byId("y").value });
    byId("results").hidden = false;
    showViterbi();
    showMea();
  } catch (error) {
    trial = null;
    byId("results").hidden = true;
    report(error.message, true);
  } finally {
    clearInterval(watch);
    byId("run").disabled = false;
    lightPath();
    mark();
  }
}

function lightPath() {
  const isCurrent = tried === question();
  store.path = isCurrent && trial ? trial.viterbi : null;
  byId("results").classList.toggle("stale", !isCurrent);
  if (byId("run").disabled) return;
  if (trial && isCurrent) report("Viterbi's path is green. Point at a column to see its arc.");
  else if (trial) report("The machine or a sequence has changed; run it again.");
  else if (!isCurrent) report("");
}

const percent = (share) => `${(100 * share).toFixed(1)}%`;

function showViterbi() {
  const { lines, score, accuracy, states } = trial.viterbi;
  byId("viterbi-figures").textContent = `score ${Number(score.toFixed(3))}, expected accuracy ${percent(accuracy)}`;
  const cell = (letter, column) => {
    const span = Object.assign(document.createElement("span"), { textContent: letter, title: states[column] });
    span.addEventListener("pointerenter", () => mark(column));
    span.addEventListener("pointerleave", () => mark());
    return span;
  };
  byId("viterbi").replaceChildren(...lines.flatMap((line) => [...[...line].map(cell), "\n"]));
}

function showMea() {
  const mea = trial.mea[byId("gamma").value];
  const least = (1 - mea.gamma).toFixed(2);
  byId("mea-figures").textContent = `${mea.gamma.toFixed(2)}: ${mea.pairs.length} pairs with P ≥ ${least},`
    + ` expected accuracy ${percent(mea.accuracy)}`;
  byId("mea").textContent = mea.lines.join("\n");
  const file = opened.file ? opened.file.split("/").at(-1) : `${opened.name}.yaml`;
  byId("mea-command").textContent = `mealign align --model ${file} --decoder mea --scheme threshold`
    + ` --gamma ${mea.gamma} --strand forward`;
  drawHeatMap(mea.pairs);
}

function drawHeatMap(meaPairs) {
  const canvas = byId("heat-map");
  const pen = canvas.getContext("2d");
  const [rows, columns] = trial.shape;
  const cells = new OffscreenCanvas(columns, rows);
  const image = new ImageData(columns, rows);
  [...atob(trial.posterior)].forEach((byte, k) => image.data.set([213, 94, 0, byte.charCodeAt(0)], 4 * k));
  cells.getContext("2d").putImageData(image, 0, 0);
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.imageSmoothingEnabled = false;
  pen.drawImage(cells, 0, 0, canvas.width, canvas.height);
  const down = canvas.height / trial.lengths[0];
  const across = canvas.width / trial.lengths[1];
  for (const [pairs, colour, dashes] of [[meaPairs, "#0072b2", []], [trial.viterbi.pairs, "#1c1c1c", [7, 7]]]) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: 2.5 });
    pen.setLineDash(dashes);
    pen.beginPath();
    for (const [i, j] of pairs) for (const step of [0, 1]) pen.lineTo((j + step) * across, (i + step) * down);
    pen.stroke();
  }
}

for (const side of ["x", "y"]) {
  byId(side).addEventListener("input", () => {
    lightPath();
    mark();
  });
}
byId("gamma").addEventListener("input", showMea);
byId("run-form").addEventListener("submit", (event) => {
  event.preventDefault();
  run();
});

