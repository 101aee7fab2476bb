// A search result's excerpt should be what the page says, and not the code that is folded away on it.
window.addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  const toText = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    for (const hidden of page.querySelectorAll("details.hide, .cell_input, .fishbook-source")) hidden.remove();
    return toText(page.documentElement.outerHTML, anchor);
  };
  // Exhibits are indexed as "Varkey Figure 4", but people write "Varkey et al. (2018) Fig. 4".
  const query = Search.query;
  Search.query = (words) => query(
    words.replace(/\bfigs?\b\.?\s*|\bfig(?=\d)/gi, "Figure ").replace(/\s+et al\b\.?(\s*\(?\d{4}\)?)?,?/gi, "")
  );
}, {capture: true});
