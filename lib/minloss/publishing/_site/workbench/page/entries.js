// One entry of a matrix, from text and back. Nothing is evaluated.

import { LARGEST, SMALLEST } from "./target.js";

/** Input that cannot be used. Its message is written for the reader. */
export class Refusal extends Error {}

export const quoted = (text) => `“${text.length > 30 ? `${text.slice(0, 30)}…` : text}”`;

const NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;
const UNIT = "(?:im|[ijIJ])";
// A denominator is real and comes last: MATLAB and Python read 1/2i as 1/(2i), people as i/2.
const OVER = `(?: ?/ ?(${NUMBER}))?`;
const REAL = new RegExp(`^(${NUMBER})${OVER}$`);
const IMAGINARY = [
  `(?:(${NUMBER}) ?\\*? ?)?${UNIT}`,
  `${UNIT} ?\\* ?(${NUMBER})`,
  `\\((${NUMBER})[* ]${UNIT}\\)`,
].map((form) => new RegExp(`^${form}${OVER}$`));
const FORMS = "Write a number such as 2, -0.5i, 1/3 or 1.5e-3+2j";

/** Return `[re, im]`, or refuse with a message that starts with `where`. */
export function readEntry(cell, where) {
  const refuse = (cause) => {
    throw new Refusal(`${where}: ${cause}.`);
  };
  if (!cell) refuse("the cell is empty. Write 0 where there is no hop");
  const unknown = () =>
    refuse(`${quoted(cell)} is not a number that this page reads. ${FORMS}`);
  if (cell.length > 100) unknown();
  if (/\d,\d/.test(cell)) {
    refuse(
      `the comma in ${
        quoted(cell)
      } can be read in more than one way. Write decimals with a point, and put the same mark between all cells`,
    );
  }

  function value([, numerator = "1", denominator = "1"]) {
    for (const digits of [numerator, denominator]) {
      if (/^0\d/.test(digits)) {
        refuse(
          `${quoted(cell)} has a leading zero, as if a longer number had been cut in two`,
        );
      }
    }
    const x = numerator / denominator, isZero = !/^[^eE]*[1-9]/.test(numerator);
    if (!(x <= LARGEST && (x >= SMALLEST || isZero))) {
      refuse(
        `${
          quoted(cell)
        } is out of range. A part of an entry is 0, or from ${SMALLEST} to ${LARGEST}`,
      );
    }
    return x;
  }

  // Python puts a complex number in parentheses. Round a real one they may mean a minus.
  const bare = cell.replace(/^"(.*)"$/, "$1").replace(/^\((.*[ij])\)$/, "$1").replaceAll(
    "*^",
    "e",
  );
  const z = [null, null];
  for (const term of bare.trim().split(/(?<![eE])(?=[+-])/)) {
    const size = term.replace(/^[+-]/, "").trim(), real = REAL.exec(size);
    const found = real ?? IMAGINARY.map((form) => form.exec(size)).find(Boolean);
    const part = real ? 0 : 1;
    if (!found || z[part] !== null) unknown();
    z[part] = (term[0] === "-" ? -1 : 1) * value(found);
  }
  return z.map((x) => x || 0);
}

/** The shortest text that gives the same entry back, here and in Python. */
export function writeEntry([re, im], unit = "i") {
  const text = (x) => (Math.abs(x) < 1e6 ? `${x}` : x.toExponential().replace("+", ""));
  if (!im) return text(re);
  return `${re ? text(re) : ""}${re && im > 0 ? "+" : ""}${text(im)}${unit}`;
}
