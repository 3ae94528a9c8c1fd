// Shrink a formula that is wider than the page, down to half its size. Then it scrolls.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const fit = (row) => {
    row.style.fontSize = "";
    const widths = [...row.querySelectorAll("mjx-math")].map((math) => math.offsetWidth);
    const share = (row.parentElement.clientWidth - 12) / Math.max(...widths);
    if (share > 0 && share < 1) row.style.fontSize = `${100 * Math.max(0.5, share)}%`;
  };
  const seen = new WeakMap();
  const observer = new ResizeObserver((changes) => {
    for (const { target } of changes) {
      if (seen.get(target) === target.clientWidth) continue;
      seen.set(target, target.clientWidth);
      requestAnimationFrame(() => fit(target.querySelector(".pieces")));
    }
  });
  document.querySelectorAll(".formula").forEach((formula) => observer.observe(formula));
});
