// The solver's own thread. It answers a target with one message for each design, then null.

import { solve } from "./solve.js";

self.onmessage = ({ data }) => {
  for (const design of solve(data)) self.postMessage(design);
  self.postMessage(null);
};
