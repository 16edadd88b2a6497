// Takes what is typed into the drawing: the form of a state or an arc, and the temperature.
// A value is taken as it stands, or refused and left in its field.

const forms = { state: byId("state-form"), arc: byId("arc-form") };
const temperatureField = byId("temperature");
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

// While a form is open: {form, item, before}, where `before` is the drawing that Escape restores.
let editing = null;
let shownTemperature = null;

// For a new item, `before` is the drawing without it, so that it enters the history with its form.
function openForm(before = snapshot()) {
  const { kind, index } = store.chosen ?? {};
  const form = store.editable && forms[kind];
  if (!form) return;
  const item = store.drawing[`${kind}s`][index];
  const values = kind === "arc" ? item
    : { title: item.name, start: item.start, isFinal: item.final !== null, final: item.final ?? "" };
  for (const input of form.querySelectorAll("input")) {
    input[input.type === "checkbox" ? "checked" : "value"] = values[input.name];
    input.setCustomValidity("");
  }
  forms.state.elements.final.placeholder = "0";
  editing = { form, item, before };
  form.hidden = false;
  const [x, y] = pixelOf(kind === "state" ? item.at : shapeOf(item).label);
  const fitsBelow = y + 32 + form.offsetHeight < sheet.clientHeight;
  form.style.left = `${Math.max(4, Math.min(x - 120, sheet.clientWidth - form.offsetWidth - 4))}px`;
  form.style.top = `${Math.max(4, fitsBelow ? y + 30 : y - 30 - form.offsetHeight)}px`;
  form.querySelector("input").select();
}

// Gives the drawing as it was before the form.
function closeForm() {
  const { form, before } = editing;
  form.hidden = true;
  editing = null;
  return before;
}

function cancelForm() {
  const before = closeForm();
  if (before !== snapshot()) {
    store.drawing = JSON.parse(before);
    store.chosen = null;
  }
  store.onChange();
  say();
  focusChosen();
}

// NaN for all but a decimal number. Number() alone takes an empty field for 0.
function numberIn(input) {
  const text = input.value.trim().replaceAll("−", "-");
  return DECIMAL.test(text) ? Number(text) : NaN;
}

// Whether a field is accepted. If not, it gets the focus and says what it needs.
function accepts(input, isRight, need) {
  input.setCustomValidity(isRight ? "" : need);
  if (!isRight) {
    say(need, true);
    input.reportValidity();
  }
  return isRight;
}

// Undefined if the field is refused.
function weightIn(input) {
  const weight = /^[-−]\.?inf$/i.test(input.value.trim()) ? "-inf" : numberIn(input);
  const isRight = weight === "-inf" || Number.isFinite(weight);
  return accepts(input, isRight, "Give the weight as a number, such as 0 or -1.5.") ? weight : undefined;
}

function takeArc(fields, arc) {
  const weight = weightIn(fields.weight);
  if (weight === undefined) return false;
  const [x, y, mark] = [fields.x, fields.y, fields.mark].map((input) => input.value.trim());
  Object.assign(arc, { x, y, differ: fields.differ.checked, weight, mark });
  return true;
}

function takeState(fields, state) {
  const name = fields.title.value.trim();
  const isFree = name !== "" && [undefined, state].includes(stateNamed(name));
  if (!accepts(fields.title, isFree, "Give a name that no other state has.")) return false;
  const final = fields.isFinal.checked ? weightIn(fields.final) : null;
  if (final === undefined) return false;
  for (const arc of store.drawing.arcs) {
    if (arc.from === state.name) arc.from = name;
    if (arc.to === state.name) arc.to = name;
  }
  Object.assign(state, { name, start: false, final });
  if (fields.start.checked) makeStart(state);
  return true;
}

function takeForm() {
  if (!editing) return true;
  const take = editing.form === forms.arc ? takeArc : takeState;
  if (!take(editing.form.elements, editing.item)) return false;
  commit(closeForm());
  return true;
}

function takeTemperature() {
  const temperature = numberIn(temperatureField);
  const isRight = temperature > 0 && Number.isFinite(temperature);
  if (!accepts(temperatureField, isRight, "Give the temperature as a number above 0.")) return false;
  if (temperature !== store.drawing.temperature) change((drawing) => (drawing.temperature = temperature));
  return true;
}

// Comes before anything that reads or changes the drawing. False if a field holds a mistake.
const takeTyped = () => takeForm() && takeTemperature();

function resetTemperature() {
  shownTemperature = store.drawing.temperature;
  temperatureField.value = shownTemperature;
  temperatureField.setCustomValidity("");
}

// Leaves what is being typed alone, unless the drawing has another temperature now.
function showTemperature() {
  if (store.drawing.temperature !== shownTemperature) resetTemperature();
}

// The final weight and its tick go together: a weight without a tick is only a placeholder.
const { isFinal: finalTick, final: finalWeight } = forms.state.elements;
finalWeight.addEventListener("input", () => (finalTick.checked = true));
finalTick.addEventListener("change", () => {
  if (finalTick.checked) {
    finalWeight.value = finalWeight.placeholder;
  } else {
    finalWeight.placeholder = finalWeight.value || "0";
    finalWeight.value = "";
  }
  finalWeight.setCustomValidity("");
});

for (const fields of [forms.state, forms.arc, temperatureField]) {
  fields.addEventListener("input", (event) => {
    event.target.setCustomValidity("");
    say();
  });
}

for (const form of Object.values(forms)) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (takeForm()) focusChosen();
  });
}

temperatureField.addEventListener("change", takeTyped);

addEventListener("keydown", (event) => {
  if (event.key !== "Escape") return;
  if (event.target === temperatureField) {
    resetTemperature();
    say();
  } else if (editing) {
    cancelForm();
  }
});

