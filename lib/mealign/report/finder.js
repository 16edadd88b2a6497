// Makes each .finder's table sort and filter. Without this script it is a plain table.
for (const finder of document.querySelectorAll(".finder")) {
  const body = finder.querySelector("tbody");
  const rows = [...body.rows];
  const texts = new Map(
    rows.map((row) => [row, ` ${[...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase()} `]),
  );
  const search = finder.querySelector("input");
  const count = finder.querySelector("output");

  function show() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const having = (parts) => rows.filter((row) => parts.every((part) => texts.get(row).includes(part)));
    // Whole words go first, so that "U2" does not find U25 too.
    const whole = having(words.map((word) => ` ${word} `));
    const shown = whole.length ? whole : having(words);
    body.replaceChildren();
    for (const row of shown) body.append(row);
    count.textContent = `${shown.length} of ${rows.length} rows`;
  }

  function sortBy(heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const text = (row) => row.cells[heading.cellIndex].textContent;
    const number = (row) => Number(text(row).replace(/[%,]/g, ""));
    const isNumeric = rows.every((row) => !Number.isNaN(number(row)));
    const byName = new Intl.Collator("en", { numeric: true }).compare;
    rows.sort((a, b) => sign * (isNumeric ? number(a) - number(b) : byName(text(a), text(b))));
    for (const other of finder.querySelectorAll("th")) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    show();
  }

  for (const heading of finder.querySelectorAll("th")) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => sortBy(heading));
  }
  search.addEventListener("input", show);
  finder.querySelector(".search").hidden = false;
  show();
}
