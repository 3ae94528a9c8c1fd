// Turn the mouse, a finger and the keys on the drawing into the reader's actions.

import { part } from "./elements.js";
import { HEIGHT, inside, WIDTH } from "./target.js";

const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** `act` has `places`, `pick`, `connect`, `mark`, `add`, `remove`, `preview` and `move`. */
export function listen(act) {
  const board = part("board");
  const modeOf = ({ target }) => Number(target.dataset.mode ?? NaN);
  let drag, dragged;

  function placeOf({ clientX, clientY }) {
    const { left, top, width, height } = board.getBoundingClientRect();
    return inside([WIDTH * (clientX - left) / width, HEIGHT * (clientY - top) / height]);
  }

  /** The mode next to a place, apart from one; or -1. */
  function near([x, y], except) {
    const distances = act.places().map(([u, v], a) =>
      a === except ? Infinity : Math.hypot(x - u, y - v)
    );
    return Math.min(...distances) < 28 ? distances.indexOf(Math.min(...distances)) : -1;
  }

  board.addEventListener("pointerdown", (event) => {
    dragged = false;
    if (!(modeOf(event) >= 0) || event.button) return;
    drag = { mode: modeOf(event), x: event.clientX, y: event.clientY };
    event.target.setPointerCapture(event.pointerId);
  });

  board.addEventListener("pointermove", (event) => {
    if (!drag) return;
    dragged ||= Math.hypot(event.clientX - drag.x, event.clientY - drag.y) > 8;
    if (!dragged) return;
    const place = placeOf(event), other = near(place, drag.mode);
    act.preview(drag.mode, other < 0 ? place : act.places()[drag.mode], other);
  });

  // A mode that is dropped on another goes back, and leaves a hop between the two.
  board.addEventListener("pointerup", (event) => {
    if (drag && dragged) {
      const place = placeOf(event), other = near(place, drag.mode);
      if (other < 0) act.move(drag.mode, place);
      else act.connect([drag.mode, other]);
    }
    drag = null;
  });

  board.addEventListener("pointercancel", () => {
    if (drag) act.preview(drag.mode, act.places()[drag.mode], -1);
    drag = null;
  });

  board.addEventListener("click", (event) => {
    if (dragged && event.detail) return;
    const hop = event.target.closest("[data-hop]");
    if (modeOf(event) >= 0) act.pick(modeOf(event));
    else if (hop) act.mark(hop.dataset.hop.split(",").map(Number));
    else if (near(placeOf(event)) >= 0) act.pick(near(placeOf(event)));
    else act.add(placeOf(event));
  });

  board.addEventListener("keydown", (event) => {
    const mode = modeOf(event), step = ARROWS[event.key];
    if (!(mode >= 0) || event.altKey || event.ctrlKey || event.metaKey) return;
    if (step) act.move(mode, inside(act.places()[mode].map((x, i) => x + 10 * step[i])));
    else if (event.key === "Escape") act.pick(null);
    else if (event.key === "Delete" || event.key === "Backspace") {
      act.remove(mode);
      part("modes").children[Math.min(mode, act.places().length - 1)].focus();
    } else return;
    event.preventDefault();
  });
}
