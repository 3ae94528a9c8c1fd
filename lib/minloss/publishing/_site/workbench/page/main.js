// The page's state, and all that changes it.

import { drawChannels, drawHops, drawModes } from "./drawing.js";
import { html, part, root } from "./elements.js";
import { Refusal } from "./entries.js";
import { listen } from "./gestures.js";
import { jobs } from "./jobs.js";
import { LONGEST, readMatrix, writeRows } from "./paste.js";
import { showDesign, showShifts, watchChannels } from "./results.js";
import { fieldsOf, readAddress, writeAddress, writePython } from "./sharing.js";
import { sliders } from "./sliders.js";
import {
  circle,
  empty,
  fitted,
  hopsOf,
  MOST_MODES,
  rounded,
  strengthOf,
  strongest,
  vacancy,
  withHop,
  withMode,
  withoutMode,
} from "./target.js";

const HELP = "Pick two modes to join them by a hop. Pick a free spot to add a mode.";
const OWN =
  "The address of this page holds your target, so you can bookmark it or pass it on.";
const NOTHING = { K: [], designs: new Map(), busy: false };

/** `{ K, places, hop, support, preset }`. It is replaced and never changed, for undo. */
let state;
const earlier = [];
/** The control that made the last change. A run of changes by one is undone as a whole. */
let lastSource;
/** Whether the input is refused, so that the state is not what the reader asked for. */
let refused = false;
/** Whether the reader has done anything yet. Until then the address stays plain. */
let chosen = false;
let picked = null, result = NOTHING, channels = [];
let solver, showHop, addressTimer, typingTimer;

function change(changes, source) {
  if (!source || source !== lastSource) earlier.push(state);
  chosen = true;
  lastSource = source;
  show({ ...state, ...changes }, source);
}

/** Go to a state without leaving a step to undo. */
function revisit(next) {
  lastSource = null;
  show(next);
}

/** Make the page show a state. The control that the reader is using is left as it is. */
function show(next, source) {
  const solved = !refused && next.K === state?.K, [first] = hopsOf(next.K);
  const hop = next.hop ??
    (first ? [first.from, first.to] : [0, Math.min(1, next.K.length - 1)]);
  if (next.K.length !== state?.K.length) result = { ...NOTHING, busy: true };
  state = { ...next, hop };
  typingTimer = clearTimeout(typingTimer);
  complain("");
  pick(null);
  drawHops(state);
  if (!part("hop").contains(source ?? null)) showHop(state);
  if (source !== part("matrix")) fillMatrix(writeRows(state.K).join("\n"));
  showPreset();
  part("shifts").querySelector(`[value="${state.support}"]`).checked = true;
  part("python").textContent = writePython(state);
  part("undo").disabled = !earlier.length;
  showResult({ ...result, busy: result.busy || !solved });
  if (!solved) solver.solve(state.K);
  // Browsers limit how often a page may change its address.
  clearTimeout(addressTimer);
  if (chosen) addressTimer = setTimeout(keepAddress, 300);
}

function keepAddress() {
  globalThis.history.replaceState(null, "", writeAddress(state));
}

function fillMatrix(text) {
  Object.assign(part("matrix"), {
    value: text,
    rows: Math.min(12, Math.max(4, text.split("\n").length)),
  });
}

function showPreset() {
  const { preset, K } = state, link = preset && { href: `${preset.chapter}.html` };
  part("preset").value = preset?.K === K ? preset.name : "";
  const hint = preset ? [`${preset.hint} `, html("a", link, "Read the chapter.")] : [OWN];
  part("hint").replaceChildren(...hint);
}

function showResult(latest) {
  result = latest;
  root().dataset.busy = result.busy;
  part("verdict").setAttribute("aria-busy", result.busy);
  showShifts(result);
  channels = showDesign(result, state.support);
  drawChannels(state.places, channels);
}

function complain(message, place = "matrix") {
  refused = Boolean(message);
  for (const name of ["matrix", "hop"]) {
    part(`${name}-fault`).textContent = name === place ? message : "";
  }
  part("matrix").setAttribute("aria-invalid", refused && place === "matrix");
  part("copy-link").disabled = part("copy-python").disabled = refused;
  part("copied").textContent = "";
}

/** No result stays on the page beside input that it does not belong to. */
function refuse(message, place) {
  solver.cancel();
  clearTimeout(addressTimer);
  complain(message, place);
  part("python").textContent = part("preset").value = "";
  part("undo").disabled = false;
  showResult(NOTHING);
}

function attempt(action, lead = "") {
  try {
    action();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    refuse(lead + error.message);
  }
}

function pick(mode) {
  picked = mode;
  const n = state.K.length;
  drawModes(state.places, picked);
  part("help").textContent = picked === null
    ? HELP
    : `Now pick the mode that the hop from mode ${picked} goes to.`;
  part("remove-mode").textContent = `Remove mode ${picked ?? n - 1}`;
  part("remove-mode").disabled = n === 1;
}

const actions = {
  places: () => state.places,
  refuse: (message) => refuse(message, "hop"),
  mark: (hop) => revisit({ ...state, hop }),
  pick(mode) {
    if (mode === null || picked === null) pick(mode);
    else if (mode === picked) pick(null);
    else actions.connect([picked, mode]);
  },
  connect(hop) {
    const { K } = state;
    if (strengthOf(K[hop[1]][hop[0]])) actions.mark(hop);
    else {change({
        K: withHop(K, hop, rounded([Number(strongest(K).toPrecision(2)), 0])),
        hop,
        preset: null,
      });}
  },
  tune(z, source) {
    const preset = `${state.hop}` === `${state.preset?.hop}` ? state.preset : null;
    change({ K: withHop(state.K, state.hop, z), preset }, source);
  },
  add(place) {
    const { K, places } = state;
    if (picked !== null) pick(null);
    else if (K.length < MOST_MODES) {
      change({ K: withMode(K), places: [...places, place], preset: null });
    } else {part("help").textContent =
        `This page takes up to ${MOST_MODES} modes. The library takes more.`;}
  },
  remove(mode) {
    const { K, places } = state;
    if (K.length === 1) return;
    change({
      K: withoutMode(K, mode),
      places: places.toSpliced(mode, 1),
      hop: null,
      preset: null,
    });
  },
  preview(mode, place, goal) {
    const places = state.places.with(mode, place), { K } = state, hop = [mode, goal];
    const joined = goal >= 0 && !strengthOf(K[goal][mode])
      ? withHop(K, hop, [strongest(K), 0])
      : K;
    drawModes(places, goal);
    drawHops({ K: joined, places, hop: goal < 0 ? state.hop : hop });
    drawChannels(places, channels);
  },
  move(mode, place) {
    change({ places: state.places.with(mode, place) }, part("modes").children[mode]);
  },
};

function readText(text) {
  typingTimer = clearTimeout(typingTimer);
  attempt(() => {
    const K = readMatrix(text), same = K.length === state.K.length;
    const kept = same ? {} : { places: circle(K.length), hop: null };
    change({ K, ...kept, preset: null }, part("matrix"));
  });
}

/** Take the target from the address. A link to a heading has none, and changes nothing. */
function readLocation() {
  const fields = fieldsOf(location.hash);
  if (!fields) return chosen && !refused && keepAddress();
  attempt(
    () => change({ ...readAddress(fields), preset: null }),
    "The address cannot be read. ",
  );
  if (!refused) return;
  fillMatrix(fields.get("K").slice(0, LONGEST));
  part("matrix-fault").scrollIntoView({ block: "center" });
}

async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
    part("copied").textContent = `Copied ${what}.`;
  } catch {
    const shown = html("pre", {}, text);
    part("copied").replaceChildren(
      `The browser did not allow it. Copy ${what} from here:`,
      shown,
    );
    globalThis.getSelection().selectAllChildren(shown);
  }
}

export function start(given) {
  const on = (name, type, handler) => part(name).addEventListener(type, handler);
  const presets = given.presets.map((x) => ({
    ...x,
    K: x.K.map((row) => row.map(rounded)),
  }));
  const choose = (preset) =>
    change({ K: preset.K, places: fitted(preset.places), hop: preset.hop, preset });
  solver = jobs(given.solver, showResult);
  showHop = sliders(actions);
  listen(actions);
  watchChannels((index) => drawChannels(state.places, channels, channels[index]));

  part("preset").append(...presets.map(({ name }) => html("option", {}, name)));
  on(
    "preset",
    "change",
    ({ target }) => choose(presets.find(({ name }) => name === target.value)),
  );
  on(
    "clear",
    "click",
    () => change({ K: empty(3), places: circle(3), hop: null, preset: null }),
  );
  on("undo", "click", () => revisit(refused ? state : earlier.pop()));
  on("add-mode", "click", () => {
    pick(null);
    actions.add(vacancy(state.places));
  });
  on("remove-mode", "click", () => actions.remove(picked ?? state.K.length - 1));
  on("remove-hop", "click", () => actions.tune([0, 0]));
  on("shifts", "change", ({ target }) => {
    if (refused) state = { ...state, support: Number(target.value) };
    else change({ support: Number(target.value) }, part("shifts"));
  });
  on("matrix", "input", ({ target }) => {
    clearTimeout(typingTimer);
    root().dataset.busy = true;
    typingTimer = setTimeout(() => readText(target.value), 250);
  });
  // The browser would take seconds to lay out a whole file in the box.
  on("matrix", "paste", (event) => {
    const text = event.clipboardData.getData("text");
    if (text.length <= LONGEST) return;
    event.preventDefault();
    readText(text);
  });
  on("matrix", "blur", ({ target }) => typingTimer && readText(target.value));
  on("copy-python", "click", () => copy(writePython(state), "the Python"));
  on("copy-link", "click", () => {
    keepAddress();
    copy(location.href, "the link");
  });
  addEventListener("hashchange", readLocation);

  root().hidden = false;
  const [first] = presets;
  show({
    K: first.K,
    places: fitted(first.places),
    hop: first.hop,
    preset: first,
    support: 3,
  });
  readLocation();
  earlier.length = 0;
  part("undo").disabled = !refused;
}
