// What the printer calls in the joined book.
(() => {
  const { document } = globalThis;
  globalThis.MathJax = {
    options: { enableAssistiveMml: false, enableMenu: false, processHtmlClass: "math" },
    // Measuring the text around each of thousands of formulas would take minutes.
    chtml: { matchFontHeight: false },
  };

  /** Typeset, shrink what is too wide, and return whatever still crosses the margin. */
  globalThis.prepare = async () => {
    await globalThis.MathJax.startup.promise;
    if (document.querySelector(".math:not(:has(mjx-math)), mjx-merror")) {
      throw new Error("A formula was not typeset.");
    }
    document.body.getBoundingClientRect(); // a layout asks for the fonts
    await document.fonts.ready;
    const blocks = [
      ...document.querySelectorAll("mjx-container[display] > mjx-math, table"),
    ];
    const shares = blocks.map((block) => {
      const room = block.closest(".pieces, .cell_output, .admonition, section, article");
      return (room.clientWidth - 4) / block.getBoundingClientRect().width;
    });
    blocks.forEach((block, n) => {
      if (shares[n] < 1) block.style.zoom = Math.max(0.5, shares[n]);
    });
    const margin = document.body.getBoundingClientRect().right + 1;
    return [...document.querySelectorAll("mjx-math, table, pre, img, p, code")]
      .filter((element) => element.getBoundingClientRect().right > margin)
      .map((element) =>
        `${element.localName} in ${element.closest("section, article")?.id}`
      );
  };

  globalThis.number = (pages) => {
    for (const line of document.querySelectorAll("nav a")) {
      line.lastElementChild.textContent = pages[line.hash.slice(1)];
    }
  };
})();
