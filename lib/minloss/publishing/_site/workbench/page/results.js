// The numbers: the four shifts, what the recheck found, the channels and the witness.

import { rateOf, widthClass } from "./drawing.js";
import { html, part, short, signed } from "./elements.js";
import { writeRows } from "./paste.js";
import { phaseOf, strengthOf } from "./target.js";

/** A shift down to 1e-4 of the scale or finer, which bounds that meet are good for. */
function shown(x, scale) {
  const power = Math.floor(Math.log10(scale * 1.000001)), plain = power >= -2 && power <= 4;
  const text = plain ? x.toFixed(4 - power) : `${(x / 10 ** power).toFixed(4)}e${power}`;
  return signed(Number(text) ? text : text.replace(/^-|e.*/g, ""));
}

/** Both bounds, rounded outwards, with enough digits to tell them apart. */
function interval({ lower, upper }) {
  const size = Math.max(0, ...[lower, upper].filter(Number.isFinite).map(Math.abs));
  const needed = Math.ceil(Math.log10(size / Math.abs(upper - lower))) + 2;
  const digits = needed > 5 ? Math.min(needed, 16) : 5;
  const unit = 10 ** (Math.floor(Math.log10(size)) + 1 - digits) / 2;
  const text = (x) => (Number.isFinite(x) ? short(x, digits) : x < 0 ? "−∞" : "∞");
  return `${text(lower - unit)} to ${text(upper + unit)}`;
}

/** A share of the pairs' loss, unless a shift is negative or next to nothing. */
function saving({ upper, scale }, pairs) {
  const saved = pairs.upper - upper;
  if (saved < 2e-6 * scale) return "saves nothing";
  if (upper < -1e-6 * scale || pairs.upper < 0.01 * scale) {
    return `saves ${shown(saved, scale)}`;
  }
  return `saves ${(100 * saved / pairs.upper).toFixed(1)}%`;
}

export function showShifts({ designs, busy }) {
  const pairs = designs.get(2), met = [...designs.values()].filter((design) => design.met);
  const longest = Math.max(
    0,
    ...met.map(({ upper, scale }) => Math.max(upper, 1e-4 * scale)),
  );
  for (const row of part("shifts").querySelectorAll("label")) {
    const design = designs.get(Number(row.control.value));
    let [value, remark] = [busy ? "…" : "–", ""];
    if (design?.met) {
      value = shown(design.upper, design.scale);
      if (design !== pairs && pairs.met) remark = saving(design, pairs);
    } else if (design) [value, remark] = [interval(design), "the bounds do not meet"];
    row.classList.toggle("apart", design?.met === false);
    row.querySelector(".value").textContent = value;
    row.querySelector(".saving").textContent = remark;
    row.querySelector(".bar").style.scale = `${
      design?.met ? Math.max(0, design.upper) / longest : 0
    } 1`;
  }
}

function verdict(design) {
  const { lower, upper, met, scale } = design;
  if (met) {
    const spare = upper < -1e-6 * scale
      ? " The shift is negative: the target has loss to spare."
      : "";
    return `✓ Rechecked in this page: the device below attains ${
      shown(upper, scale)
    }, and the witness proves that none of this support needs less.${spare}`;
  }
  const failed = [upper === Infinity && "device", lower === -Infinity && "witness"];
  const faults = failed.filter(Boolean).map((half) => ` The ${half} failed the recheck.`);
  return `The bounds do not meet: the least shift lies in the range ${interval(design)}.${
    faults.join("")
  } Try the library on this target.`;
}

/** Show one support in full, and return its channels in the order of the list. */
export function showDesign({ designs, busy, fault }, support) {
  const design = designs.get(support), sound = design?.upper < Infinity;
  const absent = fault
    ? `The solver stopped: ${fault}. The Python below still works.`
    : busy
    ? "Solving…"
    : "There is no result until the input is mended.";
  part("verdict").textContent = design ? verdict(design) : absent;
  part("verdict").className = design?.met ? "good" : design || !busy ? "bad" : "";

  const first = ({ modes }) => modes.map((a) => a.toString(36)).join("");
  const channels = (sound ? design.channels : []).toSorted((x, y) =>
    short(rateOf(x)) === short(rateOf(y))
      ? first(x).localeCompare(first(y))
      : rateOf(y) - rateOf(x)
  );
  const count = channels.length;
  part("count").textContent = sound
    ? `${count || "No"} channel${count === 1 ? "" : "s"}`
    : "Channels";
  part("channels").replaceChildren(...channels.map(listed));
  part("witness").textContent = design?.lower > -Infinity
    ? witnessText(design.witness)
    : "";
  return channels;
}

/** One line, L = Σ amplitude c. Only the first is a stop for the tab key. */
function listed(channel, index) {
  const terms = channel.modes.flatMap((a, i) => {
    const z = [channel.re[i], channel.im[i]], phase = Number(phaseOf(z).toFixed(3));
    const turn = Math.abs(phase), negative = turn === 1 || phase === -0.5;
    const exponent = html("sup", {}, `${short(phase)}πi`);
    const factor = turn === 0.5
      ? ["i"]
      : turn % 1
      ? [" ", html("i", {}, "e"), exponent]
      : [];
    const size = short(strengthOf(z), 4), sign = i ? (negative ? "−" : "+") : "=";
    const lead = `${sign} ${size === "1" ? "" : size}`;
    return [
      " ",
      html("span", {}, lead, ...factor, " ", html("i", {}, "c"), html("sub", {}, `${a}`)),
    ];
  });
  return html(
    "li",
    { class: widthClass(channel.modes), tabindex: index ? -1 : 0, "data-channel": index },
    html("div", {}, html("i", {}, "L"), html("sub", {}, `${index}`), ...terms),
    html("small", {}, `rate ${short(rateOf(channel), 4)}`),
  );
}

function witnessText({ n, re, im }) {
  const entry = (k) => [re[k], im[k]].map((x) => Number(x.toFixed(6)));
  const modes = [...Array(n).keys()];
  return writeRows(modes.map((a) => modes.map((b) => entry(a * n + b)))).join("\n");
}

/** Call `single` with the number of the channel that is pointed at or has the focus, if any. */
export function watchChannels(single) {
  const list = part("channels");
  const point = ({ target }) => single(target.closest("li")?.dataset.channel);
  list.addEventListener("pointerover", point);
  list.addEventListener("focusin", point);
  list.addEventListener(
    "pointerleave",
    () => point({ target: list.querySelector(":focus") ?? list }),
  );
  list.addEventListener("focusout", () => single());
  list.addEventListener("keydown", (event) => {
    const way = { ArrowDown: "nextSibling", ArrowUp: "previousSibling" }[event.key];
    if (!way) return;
    const next = event.target[way];
    if (next) [event.target.tabIndex, next.tabIndex] = [-1, 0];
    next?.focus();
    event.preventDefault();
  });
}
