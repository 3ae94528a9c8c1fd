// The controls of the marked hop: its two ends, its strength and its phase.

import { html, part } from "./elements.js";
import { LARGEST, phaseOf, polar, SMALLEST, strengthOf, strongest } from "./target.js";

const LIMITS = { strength: [SMALLEST, LARGEST], phase: [-100, 100] };

/** The same phase, from -1 to 1. */
const wrapped = (x) => (Math.abs(x) > 1 ? x - 2 * Math.round(x / 2) : x);

/** Return the function that shows a hop. `act` has `mark`, `tune` and `refuse`. */
export function sliders(act) {
  // Kept apart from the entry, so that the phase survives a strength of zero.
  const values = { strength: 0, phase: 0 };
  let entry;

  for (const end of ["from", "to"]) {
    part(end).addEventListener("change", () => {
      act.mark([Number(part("from").value), Number(part("to").value)]);
    });
  }

  function turned(name, control, twin) {
    const value = control.valueAsNumber;
    const [least, most] = LIMITS[name];
    const fits = value === 0 || (value >= least && value <= most);
    const rule = `the ${name} must be 0, or a number from ${least} to ${most}`;
    control.setAttribute("aria-invalid", !fits);
    if (!fits) return act.refuse(`${entry}: ${rule}.`);
    values[name] = value;
    if (name === "strength" && value > part(name).max) fitRange(value);
    twin.value = name === "phase" ? wrapped(value) : value;
    twin.setAttribute("aria-invalid", false);
    act.tune(polar(values.strength, values.phase), control);
  }

  for (const name of Object.keys(values)) {
    const slider = part(name), field = part(`${name}-number`);
    slider.addEventListener("input", () => turned(name, slider, field));
    field.addEventListener("change", () => turned(name, field, slider));
  }

  function fitRange(typical) {
    const most = Number((2 * typical).toPrecision(1));
    Object.assign(part("strength"), {
      max: most,
      step: Number((most / 200).toPrecision(3)),
    });
  }

  return ({ K, hop: [from, to] }) => {
    for (const [end, mode] of Object.entries({ from, to })) {
      if (part(end).length !== K.length) {
        part(end).replaceChildren(...K.map((_, a) => html("option", {}, `${a}`)));
      }
      part(end).value = mode;
    }
    const z = K[to][from];
    entry = `K[${to}, ${from}]`;
    part("entry").textContent = from === to
      ? `${entry}: onsite, with loss at −0.5π`
      : entry;
    fitRange(Math.max(strongest(K), strengthOf(z)));
    Object.assign(values, { strength: strengthOf(z), phase: phaseOf(z) });
    for (const [name, value] of Object.entries(values)) {
      values[name] = Number(value.toPrecision(9));
      part(name).value = value;
      part(`${name}-number`).value = Number(value.toPrecision(5));
      part(`${name}-number`).setAttribute("aria-invalid", false);
    }
  };
}
