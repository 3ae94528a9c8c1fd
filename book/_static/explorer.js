// The front page's explorer. It only draws: every number comes from the library.
document.addEventListener("DOMContentLoaded", () => {
  const root = document.getElementById("explorer");
  const data = window.minlossExplorer;
  if (!root || !data) return;
  const part = (name) => root.querySelector(`[data-part="${name}"]`);
  const pairs = (flat) => flat.flatMap((x, i) => (i % 2 ? [] : [[x, -flat[i + 1]]]));

  function draw() {
    const [i, j] = [part("hop").value, part("phase").value];
    const { thresholds, spectrum, range } = data.frames[i][j];
    const [spectral, three, two] = thresholds;
    part("hop-value").textContent = data.hops[i].toFixed(1);
    part("phase-value").textContent = data.phases[j].toFixed(2).replace("-", "−");
    part("range").setAttribute("points", pairs(range).join(" "));
    part("spectrum").setAttribute("d", pairs(spectrum).map((z) => `M${z}h0.01`).join(""));
    for (const [name, value] of Object.entries({ spectral, three, two })) {
      // The plane is in hundredths of S, and a shift lowers it by half its size.
      part(`${name}-line`).setAttribute("transform", `translate(0 ${-50 * value})`);
      part(`${name}-bar`).style.width = `${(100 * value) / 2.8}%`;
      part(`${name}-value`).textContent = value.toFixed(3);
    }
    part("saving").textContent = Math.abs(100 * (1 - three / two)).toFixed(1);
  }

  for (const [name, values, start] of [["hop", data.hops, 1], ["phase", data.phases, 0.2]]) {
    Object.assign(part(name), { min: 0, max: values.length - 1 });
    part(name).value = values.indexOf(start);
    part(name).addEventListener("input", draw);
  }
  draw();
  root.hidden = false;
});
