// The two ways to pass a result on: the address, and Python.

import { quoted, Refusal, writeEntry } from "./entries.js";
import { readMatrix, writeRows } from "./paste.js";
import { circle, inside } from "./target.js";

const SUPPORTS = new Map([["2", 2], ["3", 3], ["4", 4], ["any", Infinity]]);

/** The part of the address from "#". The brackets show if a link has been cut short. */
export function writeAddress({ K, places, support, hop }) {
  const rows = K.map((row) => row.map((z) => writeEntry(z)).join(",")).join(";");
  const width = support === Infinity ? "any" : support;
  return `#K=%5B${rows}%5D&at=${places.join(";")}&hop=${hop}&support=${width}`;
}

/** The fields of an address as text, or null if it has no target. A "+" stays a plus. */
export function fieldsOf(hash) {
  const fields = new URLSearchParams(hash.slice(1).replaceAll("+", "%2B"));
  return fields.has("K") ? fields : null;
}

export function readAddress(fields) {
  if (fields.getAll("K").length > 1) throw new Refusal("There is more than one matrix.");
  const K = readMatrix(fields.get("K")), width = fields.get("support") ?? "3";
  if (!SUPPORTS.has(width)) {
    throw new Refusal(`The support is ${quoted(width)}, and must be 2, 3, 4 or any.`);
  }
  // The rest only arranges the page, so it may be missing or damaged.
  const pairs = (name) =>
    (fields.get(name) ?? "").split(";").filter((x) => /^\d{1,3},\d{1,3}$/.test(x))
      .map((pair) => pair.split(",").map(Number));
  const at = pairs("at"),
    places = at.length === K.length ? at.map(inside) : circle(K.length);
  const hop = pairs("hop").find((ends) => ends.every((a) => a < K.length));
  return { K, places, hop, support: SUPPORTS.get(width) };
}

export function writePython({ K, support }) {
  return `import minloss as ml

K = [
${writeRows(K, "j").map((row) => `    [${row}],`).join("\n")}
]
designs = {q: ml.synthesize(K, support=q) for q in (2, 3, 4, None)}
print(*designs.values(), sep="\\n")

# One row for each channel. Other channels may attain the same shift.
print(designs[${support === Infinity ? "None" : support}].jumps.toarray())
`;
}
