// A matrix from text and back. Text that could mean two things is refused.

import { quoted, readEntry, Refusal, writeEntry } from "./entries.js";
import { MOST_MODES } from "./target.js";

/** No matrix of 12 modes needs more characters. */
export const LONGEST = 50_000;
const TOO_MANY = `this page takes up to ${MOST_MODES} modes. The library takes more`;

const where = (a, b) => `Row ${a + 1}, column ${b + 1} (K[${a}, ${b}])`;

function refuse(a, b, cause) {
  throw new Refusal(`${where(a, b)}: ${cause}.`);
}

export function readMatrix(text) {
  const plain = text.slice(0, LONGEST).replace(/\r\n?/g, "\n").replace(/[−–]/g, "-")
    .replace(/[^\S\t\n]+/g, " ").split("\n").filter((line) => line.trim()).join("\n");
  const { rows, separator, open, bare } = table(plain), n = rows.length;
  if (!n) {
    throw new Refusal(
      "There is no matrix yet. Type one row on each line, or choose a preset.",
    );
  }
  const K = rows.map((cells, a) => {
    if (a >= MOST_MODES) refuse(a, 0, TOO_MANY);
    if (cells.length > MOST_MODES) refuse(a, MOST_MODES, TOO_MANY);
    return cells.map((cell, b) => readEntry(cell.trim(), where(a, b)));
  });
  const last = [n - 1, Math.max(0, K.at(-1).length - 1)];
  if (text.length > LONGEST) refuse(...last, `the text goes on past ${LONGEST} characters`);
  if (open) {
    refuse(...last, "the matrix must end here, with its closing brackets and no more");
  }
  K.forEach(({ length }, a) => {
    if (length === n) return;
    const cause = `the cell is ${
      length < n ? "missing" : "one too many"
    }. The matrix must be square, and it has ${n} ${n > 1 ? "rows" : "row"}`;
    const split = length > n && separator === " " &&
      rows[a].some((x) => /^[+-].*[ijm]$/.test(x));
    refuse(a, Math.min(length, n), cause + (split ? ". Write 1+2i without a blank" : ""));
  });
  if (separator === ";") refuseThousands(rows);
  if (bare) refuseLookalikes(K);
  return K;
}

/** Cut text into rows of cells. It is `open` if it does not end as its brackets require. */
function table(text) {
  const start = /^\s*(?:[A-Za-z]\w* ?=\s*)?((?:np\.|numpy\.)?array\(\s*)?([[{])/.exec(text);
  if (!start) {
    const lines = text ? text.split("\n").map((line) => line.replace(/; ?$/, "")) : [];
    const rows = lines.every((x) => x.endsWith(","))
      ? lines.map((x) => x.slice(0, -1))
      : lines;
    return { ...cut(rows.length === 1 ? rows[0].split(";") : rows), bare: true };
  }
  const [lead, call, left] = start, right = left === "[" ? "]" : "}";
  const tail = text.trimEnd().replace(/ ?;$/, "").slice(lead.length);
  const ending = call ? `${right})` : right, open = !tail.endsWith(ending);
  const body = (open ? tail : tail.slice(0, -ending.length)).trim();
  if (!body.startsWith(left)) {
    return { ...cut(body.replace(/;$/, "").split(/;\s*|\n/)), open };
  }

  // Within brackets of its own, a row may wrap.
  const pieces = body.replace(/\s+/g, " ").replace(/ ?,$/, "").split(right);
  const opening = new RegExp(`^ ?,? ?\\${left}`);
  const count = [...pieces, ""].findIndex((piece) => !opening.test(piece));
  const rows = pieces.slice(0, count).map((x) =>
    x.replace(opening, "").replace(/, ?$/, "")
  );
  const closed = count === pieces.length - 1 && !pieces[count];
  return { ...cut(rows.map(unpadded)), open: open || !closed };
}

/** NumPy prints both parts of every complex entry, and pads the first: `1. +2.j 0.5+0.j`. */
function unpadded(row) {
  const joined = row.trim().replace(/(?<=[\d.]) (?=[+-])/g, "");
  const complete = (cell) => /[\d.][+-]\d/.test(cell) && cell.endsWith("j");
  return row.includes(".") && joined.split(" ").every(complete) ? joined : row;
}

/** One separator serves the whole matrix. Between blanks, a sign that stands alone joins. */
function cut(lines) {
  const has = (pattern) => lines.some((line) => pattern.test(line.trim()));
  const marks = [[";", /;/], ["\t", /[^\s,] ?\t/], [",", /,/], [" ", /^/]];
  const [separator] = marks.find(([, pattern]) => has(pattern)) ?? [];
  const words = (line) =>
    line.trim().replace(/(?<=[^ijIJm ]) ?([+-]) (?=\S)/g, "$1").split(" ");
  const rows = lines.map((
    line,
  ) => (separator === " " ? words(line) : line.split(separator)));
  return { rows, separator };
}

/** Where semicolons separate cells, 1.234 is as likely to mean 1234. */
function refuseThousands(rows) {
  const dotted = rows.flatMap((row, a) =>
    row.map((cell, b) => ({ a, b, cell: cell.trim() }))
  )
    .filter(({ cell }) => cell.includes("."));
  const grouped = (number) => /^[1-9]\d{0,2}\.\d{3}$/.test(number);
  if (
    dotted.length &&
    dotted.every(({ cell }) => cell.match(/\d*\.\d*(e.)?/gi).every(grouped))
  ) {
    const [{ a, b, cell }] = dotted;
    refuse(
      a,
      b,
      `the point in ${
        quoted(cell)
      } may group thousands. Remove it if it does, or else put commas between the cells`,
    );
  }
}

/** A square table of numbers may also be a matrix with labels, or a list of entries. */
function refuseLookalikes(K) {
  const whole = ([re, im]) => (!im && Number.isInteger(re) ? re : NaN), n = K.length;
  const cure = "If the table is the matrix as it stands, put it all in square brackets";
  const counts = (row, a) =>
    !a || [row[0], K[0][a]].every((z) => whole(z) === whole(K[0][1]) + a - 1);
  if (n > 2 && K.every(counts)) {
    refuse(
      0,
      1,
      `the first row and column may be labels. Remove them if they are. ${cure}`,
    );
  }
  const ends = K.map((row) => row.slice(0, 2).map(whole)), modes = new Set(ends.flat());
  const first = modes.has(0) ? 0 : 1;
  const listed = [...modes].every((a) => a >= first && a < first + modes.size) &&
    new Set(ends.map(String)).size === n &&
    K.every((row) => row.slice(2).flat().some(Boolean));
  if ((n === 3 || n === 4) && listed) {
    refuse(
      0,
      0,
      `this may be a list of row, column and value, which is no matrix. ${cure}`,
    );
  }
}

/** Rows of cells, with the columns aligned. */
export function writeRows(K, unit) {
  const cells = K.map((row) => row.map((z) => writeEntry(z, unit)));
  const widths = K.map((_, b) => Math.max(...cells.map((row) => row[b].length)));
  return cells.map((row) => row.map((cell, b) => cell.padStart(widths[b])).join(", "));
}
