// Recheck a design against the target. This file shares no code with the solver, and trusts
// none of its numbers: both bounds are computed here, from the channels and from the witness.

/** The bounds meet if they agree to this share of the largest coupling. */
const GAP = 1e-6;
/** The witness may be singular, so its diagonal is raised by this share before it is used. */
const LIFT = 1e-13;

const abs = ([re, im]) => Math.hypot(re, im);
const minus = (x, y) => [x[0] - y[0], x[1] - y[1]];
/** conj(x) y */
const inner = (x, y) => [x[0] * y[0] + x[1] * y[1], x[0] * y[1] - x[1] * y[0]];
const total = (values) => values.reduce((x, y) => x + y, 0);

/**
 * Return `{ lower, upper, met, scale }`. A bound is infinite if its half of the design
 * fails. The scale is the largest coupling of F, or the size of K if F has none.
 */
export function recheck(K, design) {
  const F = K.map((row, a) => row.map((z, b) => [-z[1] - K[b][a][1], z[0] - K[b][a][0]]));
  const largest = (size) =>
    Math.max(...K.flatMap((row, a) => row.map((_, b) => size(a, b))));
  const couples = (a, b) => a !== b && abs(F[a][b]) > 4 * Number.EPSILON * abs(K[a][b]);
  const scale = largest((a, b) => (couples(a, b) ? abs(F[a][b]) : 0)) ||
    largest((a, b) => abs(a === b ? F[a][a] : K[a][b])) || 1;
  const spare = GAP * Math.max(scale, largest((a, b) => abs(F[a][b])));
  const upper = attained(F, design, spare), lower = proved(F, design);
  return { lower, upper, scale, met: Math.abs(upper - lower) <= GAP * scale };
}

/** The shift, and what pairs would add to it to supply all that the channels miss. */
function attained(F, { support, shift, channels }, spare) {
  const rest = F.map((row, a) => row.map((z, b) => (a === b ? [z[0] + shift, 0] : z)));
  for (const { modes, re, im } of channels) {
    if (modes.length > support || !modes.every((a) => a in F)) return Infinity;
    modes.forEach((a, i) =>
      modes.forEach((b, j) => {
        rest[a][b] = minus(rest[a][b], inner([re[i], im[i]], [re[j], im[j]]));
      })
    );
  }
  const missed = Math.max(...rest.map((row) => total(row.map(abs))));
  const roundOff = 8 * Number.EPSILON * Math.max(...F.map((row) => total(row.map(abs))));
  return missed <= spare ? shift + missed + roundOff : Infinity;
}

/** -Tr(QF)/Tr(Q), if Q is positive on every set of modes that a channel may reach. */
function proved(F, { support, witness: { re, im } }) {
  const n = F.length;
  const Q = F.map((row, a) =>
    row.map((_, b) => {
      if (a === b) return [re[a * n + a] * (1 + LIFT) + 1e-250, 0];
      return a < b ? [re[a * n + b], im[a * n + b]] : [re[b * n + a], -im[b * n + a]];
    })
  );
  if (!positive(Q, support)) return -Infinity;
  const terms = Q.flatMap((row, a) => row.map((z, b) => inner(z, F[a][b])[0]));
  const roundOff = 8 * Number.EPSILON * total(terms.map(Math.abs));
  const bound = (-total(terms) - roundOff) / total(Q.map((row, a) => row[a][0]));
  return Number.isFinite(bound) ? bound : -Infinity;
}

/**
 * Whether every block of Q on up to `width` modes is positive definite: its first mode must
 * have a positive entry, and the others a positive Schur complement.
 */
function positive(Q, width) {
  return Q.every((row, first) => {
    const pivot = row[first][0];
    if (!(pivot > 0)) return false;
    if (width === 1 || (first > 0 && width >= Q.length)) return true;
    const tail = row.slice(first + 1).map((z) => z.map((x) => x / Math.sqrt(pivot)));
    const complement = tail.map((x, a) =>
      tail.map((y, b) => minus(Q[first + 1 + a][first + 1 + b], inner(x, y)))
    );
    return positive(complement, width - 1);
  });
}
