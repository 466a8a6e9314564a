// The report's tables, which unfold on request, and the search for a gene in them and on the map.
// Every cell may be the user's text, so it is only ever set as text.

const MORE_ROWS = 1000; // at a time, so that the page stays quick
const SHORT_CELL = 12; // letters: numbers and symbols, which must not be broken over lines

function add(parent, tag, text = "") {
  const child = document.createElement(tag);
  child.textContent = text;
  parent.append(child);
  return child;
}

const counted = number => number.toLocaleString("en");

class Listing {
  constructor(section) {
    this.section = section;
    this.title = section.querySelector("h3").textContent;
    this.body = section.querySelector("tbody");
    this.status = section.querySelector(".status");
    this.button = section.querySelector("button");
    const { rows, genes } = JSON.parse(section.querySelector("script").textContent);
    this.rows = rows;
    this.geneColumns = genes;
    this.first = this.body.rows.length;
    this.button.addEventListener("click", () => this.unfold(MORE_ROWS));
    this.filter("");
  }

  genesOf(row) {
    return this.geneColumns.flatMap(column => [row[column], ...row[column].split(", ")]);
  }

  /** Keeps the rows that name the gene, which is in lower case. A table of no genes keeps all. */
  filter(gene) {
    const holds = row => this.genesOf(row).some(name => name.toLowerCase() === gene);
    this.filtered = gene !== "" && this.geneColumns.length > 0;
    this.matching = this.filtered ? this.rows.filter(holds) : this.rows;
    this.body.replaceChildren();
    this.unfold(this.filtered ? MORE_ROWS : this.first);
  }

  unfold(rows) {
    const start = this.body.rows.length;
    for (const cells of this.matching.slice(start, start + rows)) {
      const row = add(this.body, "tr");
      for (const cell of cells) add(row, "td", cell).className = cell.length > SHORT_CELL ? "long" : "short";
    }
    const shown = this.body.rows.length;
    const left = this.matching.length - shown;
    const total = this.rows.length;
    const which = this.filtered ? ", for the gene that you searched for" : "";
    this.status.textContent = shown < total ? `${counted(shown)} of ${counted(total)} rows${which}.` : "";
    this.button.hidden = left === 0;
    this.button.textContent = `Show ${counted(Math.min(left, MORE_ROWS))} more`;
  }
}

const listings = [...document.querySelectorAll(".listing")].map(section => new Listing(section));
const map = document.querySelector(".thp-map");
const box = document.querySelector("#gene");
const answer = document.querySelector("#found");
const known = new Map(); // each name, by its lower case

function learnNames() {
  const listed = listings.flatMap(listing => listing.rows.flatMap(row => listing.genesOf(row)));
  const drawn = map.viewer.graph.genes.flatMap(gene => [gene.gene, gene.label]);
  for (const name of [...listed, ...drawn]) {
    if (name) known.set(name.toLowerCase(), name);
  }
}

function showOnMap(wanted) {
  const { viewer } = map;
  const isWanted = gene => [gene.gene, gene.label].some(name => name.toLowerCase() === wanted);
  const gene = viewer.graph.genes.find(isWanted) ?? null;
  viewer.select(gene);
  if (gene) viewer.camera.flyTo(gene);
  return gene !== null;
}

function offer(text, action) {
  add(answer, "button", text).addEventListener("click", action);
}

function offerSimilar(typed) {
  const similar = [...known.keys()].filter(name => name.startsWith(typed) && !name.includes(", "));
  add(answer, "span", similar.length ? "Did you mean" : "No gene in this report has that name.");
  for (const name of similar.sort().slice(0, 6)) {
    offer(known.get(name), () => {
      box.value = known.get(name);
      search();
    });
  }
}

function search() {
  if (known.size === 0) learnNames();
  const typed = box.value.trim().toLowerCase();
  const gene = known.has(typed) ? typed : "";
  answer.replaceChildren();
  if (showOnMap(gene)) offer("On the map", () => map.scrollIntoView());
  for (const listing of listings) {
    if (gene || listing.filtered) listing.filter(gene);
    if (listing.filtered && listing.matching.length > 0) {
      offer(`${listing.title} (${counted(listing.matching.length)})`, () => listing.section.scrollIntoView());
    }
  }
  if (typed && !gene) offerSimilar(typed);
}

box.addEventListener("input", search);
box.closest("search").hidden = false;
