// The semidefinite program, by a primal-dual interior-point method with a predictor step:
//
//   the device:  least shift    with  Σ X_s = shift + F  and every X_s >= 0,
//   the witness: most -Tr(QF)   with  Tr Q = 1           and every block Q_s >= 0.

import { cholesky, inverse, realSolver } from "./factors.js";
import {
  add,
  adjoint,
  assemble,
  block,
  diagonal,
  flatten,
  identity,
  onsite,
  overlap,
  product,
  range,
  scaled,
  shifted,
  size,
  unflatten,
} from "./matrices.js";

const GAP = 1e-9;
const STEPS = 60;

const sum = (values) => values.reduce((x, y) => x + y, 0);
const dot = (xs, ys) => sum(xs.map((x, k) => x * ys[k]));

/** The best `{ shift, X, Q }` that was reached. The sets must cover every bond of F. */
export function interior(F, sets) {
  let point = start(F, sets), best = point, least = Infinity;
  for (let step = 0, idle = 0; point && step < STEPS && idle < 4 && least > GAP; step++) {
    const miss = add(shifted(F, point.shift), assemble(F.n, sets, point.X), -1);
    const gap = point.shift + overlap(point.Q, F);
    const error = Math.abs(gap) + Math.sqrt(overlap(miss, miss));
    idle = error < least ? 0 : idle + 1;
    if (!idle) [best, least] = [point, error];
    if (least > GAP) point = advance(point, sets, miss);
  }
  return best;
}

/** Share each entry equally among its sets, at a shift that makes every share definite. */
function start(F, sets) {
  const n = F.n, modes = range(n);
  const ones = sets.map(({ length }) => unflatten(length, new Array(length ** 2).fill(1)));
  const counts = assemble(n, sets, ones);
  const share = (x, k) => x / (counts.re[k] || 1);
  const shares = (A) => ({ n, re: A.re.map(share), im: A.im.map(share) });
  const bonds = shares(F);
  const load = (a, set) =>
    onsite(counts, a) * sum(set.map((b) => (a === b ? 0 : size(bonds, a, b))));
  const shift = 1 + Math.max(...sets.flatMap((set) => set.map((a) => load(a, set))));
  const M = shares(shifted(F, shift)),
    weights = modes.map((a) => 1 / (shift + onsite(F, a)));
  const Q = scaled(diagonal(weights), 1 / sum(weights));
  return { shift, X: sets.map((set) => block(M, set)), Q };
}

/** One step towards X_s Q_s = 0, or null if round-off allows none. */
function advance({ shift, X, Q }, sets, miss) {
  const n = Q.n, Z = sets.map((set) => block(Q, set)), Y = Z.map(inverse);
  if (Y.includes(null)) return null;
  const solve = realSolver(newtonMatrix(n, sets, X, Y));
  const trace = flatten(identity(n)), response = solve(trace);
  const sandwich = (A, B, s) => {
    const C = product(product(A, B), Y[s]);
    return scaled(add(C, adjoint(C)), 0.5);
  };

  // Newton's equations: dX_s = aim_s - X_s dQ_s / Q_s, Σ dX_s = dShift + miss, Tr dQ = 0.
  function direction(aims) {
    const free = solve(flatten(add(assemble(n, sets, aims), miss, -1)));
    const dShift = dot(trace, free) / dot(trace, response);
    const dQ = unflatten(n, free.map((x, k) => x - dShift * response[k]));
    const dZ = sets.map((set) => block(dQ, set));
    const dX = aims.map((aim, s) => add(aim, sandwich(X[s], dZ[s], s), -1));
    return { dShift, dQ, dX, dZ, forX: stride(X, dX), forQ: stride(Z, dZ) };
  }

  const gap = sum(X.map((x, s) => overlap(x, Z[s])));
  const trial = direction(X.map((x) => scaled(x, -1)));
  const left = sum(
    X.map((x, s) =>
      overlap(add(x, trial.dX[s], trial.forX), add(Z[s], trial.dZ[s], trial.forQ))
    ),
  );
  const centre = (left / gap) ** 2 * gap / sum(sets.map((set) => set.length));
  const { dShift, dQ, dX, forX, forQ } = direction(
    X.map((x, s) =>
      add(add(scaled(Y[s], centre), x, -1), sandwich(trial.dX[s], trial.dZ[s], s), -1)
    ),
  );
  if (!Number.isFinite(dShift) || !(forX + forQ)) return null;
  return {
    shift: shift + forX * dShift,
    X: X.map((x, s) => add(x, dX[s], forX)),
    Q: add(Q, dQ, forQ),
  };
}

/** The lower triangle of the map from dQ to the Hermitian part of Σ X_s dQ_s Y_s, flattened. */
function newtonMatrix(n, sets, X, Y) {
  const S = range(n * n).map((k) => new Float64Array(k + 1));
  sets.forEach((set, s) => {
    const q = set.length, x = X[s], y = Y[s];
    const re = (i, j) => x.re[i] * y.re[j] - x.im[i] * y.im[j];
    const im = (i, j) => x.re[i] * y.im[j] + x.im[i] * y.re[j];
    for (let k = 0; k < q * q; k++) {
      const a = Math.floor(k / q), b = k % q, row = S[set[a] * n + set[b]];
      for (let l = 0; l <= k; l++) {
        const c = Math.floor(l / q), d = l % q;
        const even = re(b * q + d, c * q + a) + re(a * q + c, d * q + b);
        const odd = im(a * q + d, c * q + b) - im(b * q + c, d * q + a);
        row[set[c] * n + set[d]] += (even + odd) / 2;
      }
    }
  });
  return S;
}

/** A step of at most 1 that stops short of the first block to lose its definiteness. */
function stride(blocks, changes) {
  const short = 0.95;
  let step = 1 / short;
  blocks.forEach((A, s) => {
    while (step && !cholesky(add(A, changes[s], step))) {
      step = step > 1e-6 ? 0.95 * step : 0;
    }
  });
  return short * step;
}
