// Show the equation that a link mentions while the link is pointed at or has the focus.
(() => {
  const { document } = globalThis;
  const preview = Object.assign(document.createElement("div"), {
    id: "equation-preview",
    role: "tooltip",
    hidden: true,
  });
  const MARGIN = 8;
  let current = null;
  let leaving;

  function hide() {
    current?.removeAttribute("aria-describedby");
    current = null;
    preview.hidden = true;
  }

  function place(link) {
    const room = document.documentElement.clientWidth;
    preview.style.fontSize = "";
    preview.style.left = "0";
    const widest = Math.max(...[...preview.children].map((piece) => piece.offsetWidth));
    preview.style.fontSize = `${Math.min(1, (room - 6 * MARGIN) / widest)}rem`;
    const anchor = link.getBoundingClientRect();
    const { width, height } = preview.getBoundingClientRect();
    const centred = anchor.left + (anchor.width - width) / 2;
    const fitsBelow = anchor.bottom + height + MARGIN < globalThis.innerHeight;
    preview.style.left = `${Math.max(MARGIN, Math.min(centred, room - width - MARGIN))}px`;
    preview.style.top = `${fitsBelow ? anchor.bottom + 4 : anchor.top - height - 4}px`;
  }

  async function show(link) {
    clearTimeout(leaving);
    if (link === current) return;
    hide();
    current = link;
    await globalThis.MathJax.startup.promise;
    const pieces = await Promise.all(
      JSON.parse(link.dataset.tex).map((tex) => globalThis.MathJax.tex2chtmlPromise(tex)),
    );
    if (link !== current) return;
    preview.replaceChildren(...pieces);
    // This adds the styles of characters that the page has not used yet.
    globalThis.MathJax.startup.document.clear();
    globalThis.MathJax.startup.document.updateDocument();
    preview.hidden = false;
    link.setAttribute("aria-describedby", preview.id);
    place(link);
  }

  // The pointer may cross over to the preview without closing it.
  function leave() {
    clearTimeout(leaving);
    leaving = setTimeout(hide, 200);
  }

  document.body.append(preview);
  for (const link of document.querySelectorAll("a[data-tex]")) {
    link.addEventListener("mouseenter", () => show(link));
    link.addEventListener("focus", () => show(link));
    link.addEventListener("mouseleave", leave);
    link.addEventListener("blur", hide);
    link.addEventListener("click", hide);
  }
  preview.addEventListener("mouseenter", () => clearTimeout(leaving));
  preview.addEventListener("mouseleave", leave);
  addEventListener("keydown", (event) => event.key === "Escape" && hide());
  addEventListener("scroll", () => current && !preview.hidden && place(current));

  // Typesetting moves the page under the address, so go there again when it is done.
  let moved = false;
  for (const action of ["wheel", "touchmove", "keydown", "mousedown"]) {
    addEventListener(action, () => (moved = true), { once: true, passive: true });
  }
  addEventListener("load", async () => {
    await globalThis.MathJax?.startup?.promise;
    await document.fonts.ready;
    const goal = document.querySelector(":target");
    if (moved || !goal || !/^(equation|claim)-/.test(goal.id)) return;
    goal.scrollIntoView({ block: "center", behavior: "instant" });
  });
})();
