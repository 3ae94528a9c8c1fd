// From a target to its designs. K is a list of rows, and each entry is `[re, im]`.

import { amplified, channelsOf, tidy } from "./channels.js";
import { pairs, unrestricted } from "./direct.js";
import { interior } from "./interior.js";
import {
  assemble,
  block,
  onsite,
  range,
  scaled,
  shifted,
  size,
  zeros,
} from "./matrices.js";

/** Two shifts count as equal if they differ by less than this share of the strongest bond. */
const SAME = 1e-7;

/** Yield `{ support, shift, channels, witness }` for each support, the quickest first. */
export function* solve(K) {
  const F = lossPattern(K);
  const parts = components(F, range(F.n)).map((modes) => part(F, modes));
  for (const support of [2, Infinity, 3, 4]) {
    const designs = parts.map((design) => design(support));
    // The dearest part sets the shift. Loss on single modes tops the others up.
    const { shift, witness } = designs.reduce((x, y) => (y.shift > x.shift ? y : x));
    const channels = designs.flatMap((design) => design.channelsAt(shift));
    yield { support, shift, channels, witness };
  }
}

/** F = i(K - K†), without the round-off that is left of a Hermitian pair of hops. */
function lossPattern(K) {
  const n = K.length, F = zeros(n);
  K.forEach((row, a) =>
    row.forEach(([re, im], b) => {
      const x = -im - K[b][a][1], y = re - K[b][a][0];
      if (a !== b && Math.hypot(x, y) <= 4 * Number.EPSILON * Math.hypot(re, im)) return;
      [F.re[a * n + b], F.im[a * n + b]] = [x, y];
    })
  );
  return F;
}

/** Split a list of modes into those that bonds of F connect. */
function components(F, modes) {
  const left = new Set(modes), found = [];
  for (const first of left) {
    const group = new Set([first]);
    for (const a of group) {
      left.delete(a);
      for (const b of left) if (size(F, a, b)) group.add(b);
    }
    found.push([...group].sort((a, b) => a - b));
  }
  return found;
}

/** The designs of one component by support. Uniform loss and the unit are taken out. */
function part(whole, modes) {
  const bonds = modes.flatMap((a) => modes.map((b) => (a === b ? 0 : size(whole, a, b))));
  const unit = Math.max(...bonds), offset = Math.min(...modes.map((a) => onsite(whole, a)));
  const design = ladder(scaled(shifted(block(whole, modes), -offset), 1 / (unit || 1)));
  return (support) => {
    const found = design(support), shift = unit * found.shift - offset;
    function channelsAt(common) {
      const channels = found.channels.map((channel) => ({
        ...amplified(channel, Math.sqrt(unit)),
        modes: channel.modes.map((i) => modes[i]),
      }));
      if (common - shift <= SAME * unit) return channels;
      for (const a of modes) {
        let own = channels.find((x) => x.modes.length === 1 && x.modes[0] === a);
        if (!own) channels.push(own = { modes: [a], re: [0], im: [0] });
        own.re[0] = Math.sqrt(own.re[0] ** 2 + common - shift);
      }
      return channels;
    }
    return { shift, channelsAt, witness: assemble(whole.n, [modes], [found.witness]) };
  };
}

/** The designs of a connected F by support. A narrower device is kept if it is as good. */
function ladder(F) {
  const tidied = (design) => ({ ...design, channels: tidy(design.channels) });
  const floor = tidied(unrestricted(F)), known = { 2: tidied(pairs(F)) };
  const atFloor = ({ shift }) => shift - floor.shift < SAME;

  function program(sets) {
    const point = interior(F, sets), device = () => tidy(channelsOf(F.n, sets, point.X));
    return { shift: point.shift, witness: point.Q, device };
  }

  function find(support) {
    if (atFloor(known[2])) return { ...known[2], witness: floor.witness };
    if (floor.channels.every(({ modes }) => modes.length <= support)) return floor;
    const narrower = design(support - 1);
    if (atFloor(narrower)) return { ...narrower, witness: floor.witness };
    // Channels that follow the bonds are easier to read and to build, so they come first.
    const all = subsets(F.n, support),
      near = all.filter((x) => components(F, x).length < 2);
    const local = program(near);
    if (atFloor(local)) return { ...floor, shift: local.shift, channels: local.device() };
    const best = near.length < all.length ? program(all) : local;
    if (narrower.shift - best.shift < SAME) return { ...narrower, witness: best.witness };
    const { shift, device } = local.shift - best.shift < SAME ? local : best;
    return { shift, channels: device(), witness: best.witness };
  }

  const design = (support) => (known[support] ??= find(support));
  return design;
}

/** All sets of q modes out of n, each in rising order. */
function subsets(n, q) {
  if (!q) return [[]];
  return range(n).flatMap((last) => subsets(last, q - 1).map((set) => [...set, last]));
}
