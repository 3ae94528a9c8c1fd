// The page's elements. Strings only ever become text nodes, never markup.

const { document } = globalThis;

export const root = () => document.getElementById("workbench");
export const part = (name) => root().querySelector(`[data-part="${name}"]`);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(
    document.createElementNS("http://www.w3.org/2000/svg", tag),
    attributes,
    children,
  );
}

export const signed = (text) => text.replaceAll("-", "−");

/** A number with a few significant digits, and no trailing zeros. */
export function short(x, digits = 3) {
  const value = Number(x.toPrecision(digits)),
    plain = Math.abs(value) >= 1e-3 && Math.abs(value) < 1e5;
  return signed(plain || !value ? `${value}` : value.toExponential().replace("+", ""));
}
