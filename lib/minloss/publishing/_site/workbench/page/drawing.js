// The picture: channels as patches, hops as arrows, and over them a button for each mode.

import { html, part, short, svg } from "./elements.js";
import { HEIGHT, hopsOf, phaseOf, strengthOf, strongest, WIDTH } from "./target.js";

/** Arrows keep this far from the middle of a mode. */
const CLEARANCE = 19;
/** Up to this many hops, each shows its amplitude. */
const LABELLED = 5;

export const rateOf = ({ re, im }) =>
  re.reduce((sum, x, i) => sum + x ** 2 + im[i] ** 2, 0);
export const widthClass = (modes) => `width-${Math.min(modes.length, 5)}`;

const along = (p, direction, length) => p.map((x, axis) => x + length * direction[axis]);

function heading(p, q) {
  const angle = Math.atan2(q[1] - p[1], q[0] - p[0]);
  return [Math.cos(angle), Math.sin(angle)];
}

/** The buttons are kept, so that one can hold the focus or a finger while it moves. */
export function drawModes(places, picked) {
  const layer = part("modes");
  while (layer.children.length > places.length) layer.lastChild.remove();
  places.forEach(([x, y], a) => {
    const attributes = { type: "button", "data-mode": a, "aria-label": `Mode ${a}` };
    const button = layer.children[a] ??
      layer.appendChild(html("button", attributes, `${a}`));
    button.style.left = `${100 * x / WIDTH}%`;
    button.style.top = `${100 * y / HEIGHT}%`;
    button.setAttribute("aria-pressed", a === picked);
  });
}

export function drawHops({ K, places, hop }) {
  const hops = hopsOf(K), most = strongest(K);
  const middle = [0, 1].map((i) =>
    places.reduce((sum, p) => sum + p[i], 0) / places.length
  );
  const arrows = hops.map(({ from, to, z }) => {
    const marked = from === hop[0] && to === hop[1];
    const width = 1 + 1.4 * Math.min(1, strengthOf(z) / most);
    const { d, tip, aim, label } = from === to
      ? loop(places[from], middle)
      : arc(places[from], places[to], middle, strengthOf(K[from][to]) > 0);
    const base = along(tip, aim, -7 - 2 * width), across = [-aim[1], aim[0]];
    const head = [tip, along(base, across, 2.5 + width), along(base, across, -2.5 - width)];
    const phase = Number(phaseOf(z).toFixed(2));
    const amplitude = short(strengthOf(z)) + (phase ? ` ∠ ${short(phase)}π` : "");
    const labels = hops.length <= LABELLED ? [svg("text", label, amplitude)] : [];
    return svg(
      "g",
      { class: marked ? "hop marked" : "hop", "data-hop": [from, to] },
      svg("title", {}, `From mode ${from} to mode ${to}: ${amplitude}`),
      svg("path", { d, class: "reach" }),
      svg("path", { d, "stroke-width": width }),
      svg("polygon", { points: head.join(" ") }),
      ...labels,
    );
  });
  const last = (arrow) => arrow.classList.contains("marked");
  part("hops").replaceChildren(...arrows.sort((x, y) => last(x) - last(y)));
}

/** A hop bends if there is one back. Otherwise its label takes the outer side. */
function arc(p, q, middle, bent) {
  const [dx, dy] = heading(p, q), half = p.map((x, axis) => (x + q[axis]) / 2);
  const outwards = dy * (half[0] - middle[0]) - dx * (half[1] - middle[1]) >= 0;
  const side = bent || outwards ? [dy, -dx] : [-dy, dx];
  const control = along(half, side, bent ? 18 : 0), aim = heading(control, q);
  const start = along(p, heading(p, control), CLEARANCE), tip = along(q, aim, -CLEARANCE);
  const d = `M${start}Q${control} ${along(tip, aim, -6)}`;
  return { d, tip, aim, label: beside(along(half, side, bent ? 22 : 21), side) };
}

/** An onsite term is a hop from a mode to itself. */
function loop(p, middle) {
  const out = heading(middle, p), across = [-out[1], out[0]];
  const at = (ahead, aside) => along(along(p, out, ahead), across, aside);
  const tip = at(15, 8), aim = heading(at(40, 18), tip);
  const d = `M${at(15, -8)}C${at(42, -20)} ${at(42, 20)} ${along(tip, aim, -6)}`;
  return { d, tip, aim, label: beside(at(26, 20), across) };
}

function beside([x, y], [right]) {
  const anchor = right > 0.4 ? "start" : right < -0.4 ? "end" : "middle";
  const cramped = anchor === "start" ? x > WIDTH - 70 : x < 70;
  return { x, y, "text-anchor": cramped ? "middle" : anchor };
}

/** Shade each channel by its rate. If one is singled out, show it alone and ring its modes. */
export function drawChannels(places, channels, single) {
  const most = Math.max(...channels.map(rateOf));
  const ink = Math.min(
    0.3,
    0.9 * places.length / channels.flatMap((x) => x.modes).length,
  );
  const patches = (single ? [single] : channels).map((channel) => {
    const share = Math.sqrt(rateOf(channel) / most);
    const radius = channel.modes.length === 1 ? 25 : channel.modes.length === 2 ? 11 : 14;
    return svg("polygon", {
      class: widthClass(channel.modes),
      points: outline(channel.modes.map((a) => places[a]), radius).join(" "),
      "fill-opacity": single ? 0.4 : ink * (0.25 + 0.75 * share),
      "stroke-opacity": single ? 1 : 2.5 * ink * (0.25 + 0.75 * share),
    });
  });
  part("patches").replaceChildren(...patches);
  [...part("modes").children].forEach((button, a) => {
    button.className = single?.modes.includes(a)
      ? `reached ${widthClass(single.modes)}`
      : "";
  });
}

/** The convex hull of some points, widened by a radius. */
function outline(points, radius) {
  return Array.from({ length: 60 }, (_, k) => {
    const angle = (k + 0.5) * Math.PI / 30, out = [Math.cos(angle), Math.sin(angle)];
    const height = (p) => p[0] * out[0] + p[1] * out[1];
    const farthest = points.reduce((p, q) => (height(q) > height(p) ? q : p));
    return along(farthest, out, radius).map((x) => x.toFixed(1));
  });
}
