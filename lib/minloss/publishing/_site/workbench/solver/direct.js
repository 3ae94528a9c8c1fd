// The two supports that need only an eigenvalue. F is connected, and its bonds are at most 1.
// A design is `{ shift, channels, witness }`, and a channel is `{ modes, re, im }`.

import { cholesky, eigen, inverse } from "./factors.js";
import { block, onsite, outer, range, rowOf, shifted, size, zeros } from "./matrices.js";

/** Added to a threshold, so that the loss matrix is definite in spite of round-off. */
const MARGIN = 1e-12;

/** Pairs: one channel for each bond, shared out by the comparison matrix's Perron vector. */
export function pairs(F) {
  const n = F.n, modes = range(n), minusW = zeros(n);
  for (const a of modes) {
    for (const b of modes) minusW.re[a * n + b] = a === b ? onsite(F, a) : -size(F, a, b);
  }
  const [{ value, row }] = eigen(minusW), shift = MARGIN - value;
  // One inverse iteration gives weights that are positive even behind a very weak bond.
  const resolvent = inverse(shifted(minusW, shift));
  const weights = modes.map((a) => rowOf(resolvent, a).re.reduce((x, y) => x + y));
  const perron = modes.map((a) => Math.hypot(row.re[a], row.im[a]));

  const channels = [], witness = zeros(n);
  for (const a of modes) {
    witness.re[a * n + a] = perron[a] ** 2;
    channels.push({ modes: [a], re: [weights[a] ** -0.5], im: [0] });
    for (const b of modes.filter((b) => b !== a && size(F, a, b))) {
      const bond = size(F, a, b), re = F.re[a * n + b], im = F.im[a * n + b];
      witness.re[a * n + b] = -perron[a] * perron[b] * (re / bond);
      witness.im[a * n + b] = -perron[a] * perron[b] * (im / bond);
      if (b < a) continue;
      const first = Math.sqrt(bond * weights[b] / weights[a]);
      channels.push({ modes: [a, b], re: [first, re / first], im: [0, im / first] });
    }
  }
  return { shift, channels, witness };
}

/** Any support: eliminate the modes one by one. On a thin graph the channels stay narrow. */
export function unrestricted(F) {
  const [{ value, row }] = eigen(F), shift = MARGIN - value;
  const order = fewestNeighboursFirst(F), R = cholesky(block(shifted(F, shift), order));
  const channels = range(F.n).map((a) => ({ modes: order, ...rowOf(R, a) }));
  return { shift, channels, witness: outer(row) };
}

function fewestNeighboursFirst(F) {
  const near = range(F.n).map((a) => new Set(range(F.n).filter((b) => size(F, a, b))));
  near.forEach((set, a) => set.add(a));
  const left = new Set(range(F.n)), order = [];
  while (left.size) {
    const next = [...left].reduce((a, b) => (near[b].size < near[a].size ? b : a));
    order.push(next);
    left.delete(next);
    for (const a of [...near[next]].filter((a) => a !== next)) {
      near[next].forEach((b) => near[a].add(b));
      near[a].delete(next);
    }
  }
  return order;
}
