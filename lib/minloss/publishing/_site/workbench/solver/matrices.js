// Small square complex matrices `{ n, re, im }`, stored row by row.

export const range = (n) => Array.from({ length: n }, (_, i) => i);

export function zeros(n) {
  return { n, re: new Array(n * n).fill(0), im: new Array(n * n).fill(0) };
}

export function diagonal(values) {
  const A = zeros(values.length);
  values.forEach((value, a) => (A.re[a * A.n + a] = value));
  return A;
}

export const identity = (n) => diagonal(new Array(n).fill(1));
export const onsite = (A, a) => A.re[a * A.n + a];
export const size = (A, a, b) => Math.hypot(A.re[a * A.n + b], A.im[a * A.n + b]);

/** A + factor B. */
export function add(A, B, factor = 1) {
  const C = zeros(A.n);
  for (let k = 0; k < A.n * A.n; k++) {
    C.re[k] = A.re[k] + factor * B.re[k];
    C.im[k] = A.im[k] + factor * B.im[k];
  }
  return C;
}

export const scaled = (A, factor) => add(zeros(A.n), A, factor);
export const shifted = (A, shift) => add(A, identity(A.n), shift);

export function product(A, B) {
  const n = A.n, C = zeros(n);
  for (let a = 0; a < n; a++) {
    for (let c = 0; c < n; c++) {
      const re = A.re[a * n + c], im = A.im[a * n + c];
      for (let b = 0; b < n; b++) {
        C.re[a * n + b] += re * B.re[c * n + b] - im * B.im[c * n + b];
        C.im[a * n + b] += re * B.im[c * n + b] + im * B.re[c * n + b];
      }
    }
  }
  return C;
}

export function adjoint(A) {
  const n = A.n, B = zeros(n);
  for (let a = 0; a < n; a++) {
    for (let b = 0; b < n; b++) {
      B.re[a * n + b] = A.re[b * n + a];
      B.im[a * n + b] = -A.im[b * n + a];
    }
  }
  return B;
}

/** Tr(AB), for Hermitian matrices. */
export function overlap(A, B) {
  let sum = 0;
  for (let k = 0; k < A.n * A.n; k++) sum += A.re[k] * B.re[k] + A.im[k] * B.im[k];
  return sum;
}

/** The rows and columns of A on a list of modes. */
export function block(A, modes) {
  const q = modes.length, B = zeros(q);
  for (let i = 0; i < q; i++) {
    for (let j = 0; j < q; j++) {
      B.re[i * q + j] = A.re[modes[i] * A.n + modes[j]];
      B.im[i * q + j] = A.im[modes[i] * A.n + modes[j]];
    }
  }
  return B;
}

/** The sum of blocks, each put on its own set of the n modes. */
export function assemble(n, sets, blocks) {
  const A = zeros(n);
  sets.forEach((modes, s) => {
    const q = modes.length;
    for (let i = 0; i < q; i++) {
      for (let j = 0; j < q; j++) {
        A.re[modes[i] * n + modes[j]] += blocks[s].re[i * q + j];
        A.im[modes[i] * n + modes[j]] += blocks[s].im[i * q + j];
      }
    }
  });
  return A;
}

/** The matrix b†b of a row `{ re, im }`. */
export function outer({ re, im }) {
  const n = re.length, A = zeros(n);
  for (let a = 0; a < n; a++) {
    for (let b = 0; b < n; b++) {
      A.re[a * n + b] = re[a] * re[b] + im[a] * im[b];
      A.im[a * n + b] = re[a] * im[b] - im[a] * re[b];
    }
  }
  return A;
}

export function rowOf({ n, re, im }, a) {
  return { re: re.slice(a * n, a * n + n), im: im.slice(a * n, a * n + n) };
}

/** A Hermitian matrix as n² real numbers, whose dot product is `overlap`. */
export const flatten = (A) => A.re.map((x, k) => x + A.im[k]);

export function unflatten(n, flat) {
  const half = { n, re: flat.map((x) => x / 2), im: flat.map((x) => x / 2) };
  return add(half, adjoint(half));
}
