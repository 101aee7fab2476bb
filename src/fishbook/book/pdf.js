// Paper cannot be unfolded or scrolled sideways.
async () => {
  for (const fold of document.querySelectorAll("details:not(.hide)")) {
    // A page's scorecard rows are printed once, in the scorecard.
    fold.open = !fold.querySelector("summary").textContent.startsWith("Scorecard");
  }
  for (const fold of document.querySelectorAll(".toggle-hidden")) fold.classList.remove("toggle-hidden");
  // A link to a file on this machine is of no use in the PDF.
  for (const link of document.querySelectorAll("a[href]")) {
    if (link.protocol !== "file:") continue;
    const place = link.href.split("#").slice(1).findLast((id) => document.getElementById(id));
    if (place) link.setAttribute("href", `#${place}`);
    else link.removeAttribute("href");
  }
  await document.fonts.ready;
  for (const box of document.querySelectorAll(".fishbook-table, .pst-scrollable-table-container, div.math, .text_html")) {
    const share = box.clientWidth / box.scrollWidth;
    if (share < 1) for (const child of box.children) child.style.zoom = 0.98 * share;
  }
}
