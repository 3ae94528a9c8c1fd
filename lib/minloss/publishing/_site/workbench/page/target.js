// A target K, as a list of rows of `[re, im]`, and the places of its modes in the drawing.
// K[a][b] is the hop from mode b to mode a. Nothing here changes its arguments.

export const MOST_MODES = 12;
/** The magnitudes between which no product of entries leaves the range of a float. */
export const SMALLEST = 1e-100;
export const LARGEST = 1e100;
export const WIDTH = 400;
export const HEIGHT = 320;
const EDGE = 22;

export const strengthOf = ([re, im]) => Math.hypot(re, im);
/** In units of pi. */
export const phaseOf = ([re, im]) => (re || im ? Math.atan2(im + 0, re) / Math.PI : 0);

/** Keep ten digits, so that the matrix stays readable and i is not 6e-17 + i. */
export function rounded(z) {
  const floor = Math.max(1e-12 * strengthOf(z), SMALLEST);
  return z.map((x) => (Math.abs(x) < floor ? 0 : Number(x.toPrecision(10))));
}

export function polar(strength, phase) {
  const angle = Math.PI * (phase % 2);
  return rounded([strength * Math.cos(angle), strength * Math.sin(angle)]);
}

export const empty = (n) => Array.from({ length: n }, () => new Array(n).fill([0, 0]));
export const withHop = (K, [from, to], z) => K.with(to, K[to].with(from, z));
export const withMode = (K) =>
  empty(K.length + 1).map((row, a) => row.map((z, b) => K[a]?.[b] ?? z));
export const withoutMode = (K, a) => K.toSpliced(a, 1).map((row) => row.toSpliced(a, 1));

/** Every entry that is not zero, as `{ from, to, z }`. */
export function hopsOf(K) {
  return K.flatMap((row, to) => row.map((z, from) => ({ from, to, z })))
    .filter(({ z }) => strengthOf(z));
}

export function strongest(K) {
  const hops = hopsOf(K), between = hops.filter(({ from, to }) => from !== to);
  return Math.max(0, ...(between.length ? between : hops).map(({ z }) => strengthOf(z))) ||
    1;
}

export function inside([x, y]) {
  const clamp = (value, most) => Math.round(Math.min(Math.max(value, EDGE), most - EDGE));
  return [clamp(x, WIDTH), clamp(y, HEIGHT)];
}

/** Turn points of the complex plane into places that fill the drawing. */
export function fitted(points) {
  const [x, y] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    const low = Math.min(...values), high = Math.max(...values);
    return { middle: (low + high) / 2, span: Math.max(high - low, 1e-3) };
  });
  const zoom = Math.min((WIDTH - 80) / x.span, (HEIGHT - 90) / y.span);
  return points.map(([re, im]) =>
    inside([WIDTH / 2 + zoom * (re - x.middle), HEIGHT / 2 - zoom * (im - y.middle)])
  );
}

export function circle(n) {
  return fitted(
    Array.from({ length: n }, (_, a) => polar(1, (n === 2 ? 1 : 0.5) + 2 * a / n)),
  );
}

/** The free spot that is farthest from every mode. */
export function vacancy(places) {
  const spots = [160, 100, 220, 40, 280].flatMap((y) =>
    [200, 120, 280, 40, 360].map((x) => [x, y])
  );
  const room = ([x, y]) => Math.min(...places.map(([u, v]) => Math.hypot(x - u, y - v)));
  return spots.reduce((best, spot) => (room(spot) > room(best) ? spot : best));
}
