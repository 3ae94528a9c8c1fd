// Cholesky factors, inverses and eigenvectors.

import {
  adjoint,
  identity,
  onsite,
  product,
  range,
  rowOf,
  scaled,
  zeros,
} from "./matrices.js";

/** The upper triangle R with R†R = A, or null unless A is positive definite. */
export function cholesky(A) {
  const n = A.n, R = zeros(n);
  for (let a = 0; a < n; a++) {
    for (let b = a; b < n; b++) {
      let re = A.re[a * n + b], im = A.im[a * n + b];
      for (let c = 0; c < a; c++) {
        re -= R.re[c * n + a] * R.re[c * n + b] + R.im[c * n + a] * R.im[c * n + b];
        im -= R.re[c * n + a] * R.im[c * n + b] - R.im[c * n + a] * R.re[c * n + b];
      }
      if (b === a && !(re > 0)) return null;
      const pivot = b === a ? Math.sqrt(re) : R.re[a * n + a];
      R.re[a * n + b] = re / pivot;
      R.im[a * n + b] = b === a ? 0 : im / pivot;
    }
  }
  return R;
}

/** The inverse of A, or null unless A is positive definite. */
export function inverse(A) {
  const n = A.n, R = cholesky(A), U = zeros(n);
  if (!R) return null;
  for (let b = 0; b < n; b++) {
    for (let a = b; a >= 0; a--) {
      let re = a === b ? 1 : 0, im = 0;
      for (let c = a + 1; c <= b; c++) {
        re -= R.re[a * n + c] * U.re[c * n + b] - R.im[a * n + c] * U.im[c * n + b];
        im -= R.re[a * n + c] * U.im[c * n + b] + R.im[a * n + c] * U.re[c * n + b];
      }
      U.re[a * n + b] = re / R.re[a * n + a];
      U.im[a * n + b] = im / R.re[a * n + a];
    }
  }
  return product(U, adjoint(U));
}

/**
 * A function that solves Sx = y, for the lower triangle of a real S >= 0, given as rows.
 * An unknown that round-off leaves undetermined is set to zero.
 */
export function realSolver(S) {
  const m = S.length, L = S.map((row) => Float64Array.from(row));
  for (let a = 0; a < m; a++) {
    const row = L[a];
    for (let b = 0; b <= a; b++) {
      const above = L[b];
      let sum = row[b];
      for (let c = 0; c < b; c++) sum -= row[c] * above[c];
      if (b < a) row[b] = sum / above[b];
      else row[a] = sum > 1e-15 * S[a][a] ? Math.sqrt(sum) : Infinity;
    }
  }
  return (y) => {
    const x = [...y];
    for (let a = 0; a < m; a++) {
      for (let c = 0; c < a; c++) x[a] -= L[a][c] * x[c];
      x[a] /= L[a][a];
    }
    for (let a = m - 1; a >= 0; a--) {
      x[a] /= L[a][a];
      for (let c = 0; c < a; c++) x[c] -= L[a][c] * x[a];
    }
    return x;
  };
}

/** Rising eigenvalues, with rows such that A = Σ value row†row, by Jacobi's rotations. */
export function eigen(hermitian) {
  const n = hermitian.n, V = identity(n);
  let A = scaled(hermitian, 1);
  for (let sweep = 0, moved = true; moved && sweep < 40; sweep++) {
    moved = false;
    for (let a = 0; a < n; a++) {
      for (let b = a + 1; b < n; b++) {
        const re = A.re[a * n + b], im = A.im[a * n + b], bond = Math.hypot(re, im);
        const gap = onsite(A, b) - onsite(A, a);
        const least = Math.min(Math.abs(onsite(A, a)), Math.abs(onsite(A, b)));
        if (bond <= 1e-15 * least + 1e-30) continue;
        const angle = Math.atan(2 * bond / gap) / 2, sine = Math.sin(angle) / bond;
        const turn = (M) => rotate(M, a, b, Math.cos(angle), sine * re, sine * im);
        A = turn(adjoint(turn(A)));
        turn(V);
        moved = true;
      }
    }
  }
  return range(n)
    .map((a) => ({ value: onsite(A, a), row: rowOf(V, a) }))
    .sort((x, y) => x.value - y.value);
}

/** Multiply rows a and b, in place, by [[c, -s], [conj(s), c]]. */
function rotate(M, a, b, c, sRe, sIm) {
  const { n, re, im } = M;
  for (let i = a * n, j = b * n; i < a * n + n; i++, j++) {
    const xRe = re[i], xIm = im[i], yRe = re[j], yIm = im[j];
    re[i] = c * xRe - sRe * yRe + sIm * yIm;
    im[i] = c * xIm - sRe * yIm - sIm * yRe;
    re[j] = c * yRe + sRe * xRe + sIm * xIm;
    im[j] = c * yIm + sRe * xIm - sIm * xRe;
  }
  return M;
}
