// From the blocks of the semidefinite program to a short list of channels.

import { eigen, realSolver } from "./factors.js";
import { assemble, flatten, outer } from "./matrices.js";

/** The share of the strongest bond that the channels may miss, for the sake of being few. */
const MISS = 1e-7;

export const rate = ({ re, im }) => re.reduce((sum, x, i) => sum + x * x + im[i] ** 2, 0);

export function amplified({ modes, re, im }, factor) {
  return { modes, re: re.map((x) => factor * x), im: im.map((x) => factor * x) };
}

/** Channels on n modes that add up to the same loss as the blocks X on their sets. */
export function channelsOf(n, sets, X) {
  const all = X.flatMap((x, s) =>
    eigen(x).map(({ value, row }) => ({ value, unit: { modes: sets[s], ...row } }))
  );
  const weighted = ({ value, unit }) => amplified(unit, Math.sqrt(value));
  // The method ends in the middle of all optimal devices, where every possible channel is
  // in use. At most n² of them are independent, so other rates do with fewer.
  for (const weakest of [1e-4, 0]) {
    const units = all.filter(({ value }) => value > weakest).map(({ unit }) => unit);
    const few = fit(units, assemble(n, sets, X));
    if (few) return few.map(weighted);
  }
  return all.filter(({ value }) => value > 0).map(weighted);
}

/** Rates >= 0 for a few of the channels, by Lawson and Hanson's least squares; or null. */
function fit(units, M) {
  const atoms = units.map((unit) => {
    const flat = flatten(assemble(M.n, [unit.modes], [outer(unit)]));
    return { unit, flat, at: [...flat.keys()].filter((k) => flat[k]), value: 0 };
  });
  const dot = ({ flat, at }, other) => at.reduce((sum, k) => sum + flat[k] * other[k], 0);
  const goal = flatten(M);
  let used = [];

  function missing() {
    const rest = [...goal];
    for (const { flat, at, value } of used) for (const k of at) rest[k] -= value * flat[k];
    return rest;
  }

  for (let round = 0; atoms.length && round < 4 * goal.length; round++) {
    const rest = missing();
    if (Math.hypot(...rest) < MISS) return used;
    const gains = atoms.map((atom) => (atom.value ? 0 : dot(atom, rest)));
    const most = Math.max(...gains), best = atoms[gains.indexOf(most)];
    if (!(most > 0)) break;
    used.push(best);
    // Move towards the best rates. A rate that would pass zero stops there and leaves.
    for (let step = 0; step < 1;) {
      const gram = used.map((x, i) => used.slice(0, i + 1).map((y) => dot(x, y.flat)));
      const now = missing(), change = realSolver(gram)(used.map((x) => dot(x, now)));
      const room = used.map((x, i) => (change[i] < 0 ? -x.value / change[i] : Infinity));
      step = Math.min(1, ...room);
      used.forEach((x, i) => (x.value = room[i] === step ? 0 : x.value + step * change[i]));
      used = used.filter((x) => x.value > 0);
    }
    if (!best.value) break;
  }
  return null;
}

/** Drop what is round-off, sort the modes, and make the first amplitude positive. */
export function tidy(channels) {
  return channels.filter((channel) => rate(channel) > 1e-9).map((channel) => {
    const { modes, re, im } = channel, floor = 1e-9 / Math.sqrt(rate(channel));
    const kept = [...modes.keys()].filter((i) => Math.hypot(re[i], im[i]) > floor);
    kept.sort((i, j) => modes[i] - modes[j]);
    const angle = Math.atan2(im[kept[0]], re[kept[0]]);
    const cos = Math.cos(angle), sin = Math.sin(angle);
    return {
      modes: kept.map((i) => modes[i]),
      re: kept.map((i) => re[i] * cos + im[i] * sin),
      im: kept.map((i) => im[i] * cos - re[i] * sin),
    };
  }).filter(({ modes }) => modes.length);
}
