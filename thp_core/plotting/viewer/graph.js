// The scene as objects that know their neighbours. A "thing" is a gene, a link or a region.

const OUTLINE_GRID = 500;

/** The points of an outline, from the steps between them: across, down, across, down. */
function walked(steps) {
  const points = [];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
    x += steps[i];
    y += steps[i + 1];
    points.push({ x: x / OUTLINE_GRID, y: y / OUTLINE_GRID });
  }
  return points;
}

function rowsOf(table, kind) {
  const names = Object.keys(table);
  return table[names[0]].map((_, row) => {
    const thing = { kind };
    for (const name of names) thing[name] = table[name][row];
    return thing;
  });
}

class Graph {
  constructor(picture) {
    this.genes = rowsOf(picture.genes, "gene");
    this.links = rowsOf(picture.links, "link");
    this.regions = rowsOf(picture.regions, "region");
    this.bands = rowsOf(picture.bands, "band");
    for (const gene of this.genes) Object.assign(gene, { links: [], spot: { x: 0, y: 0, radius: 0 } });
    for (const link of this.links) {
      [link.a, link.b] = [this.genes[link.a], this.genes[link.b]];
      link.a.links.push(link);
      link.b.links.push(link);
    }
    for (const region of this.regions) {
      region.outline = walked(region.outline);
      region.box = boxAround(region.outline);
      region.tip = `${region.name}\nModule ${region.module}, ${region.size} genes`;
    }
    for (const band of this.bands) [band.a, band.b] = [this.regions[band.a], this.regions[band.b]];
    this.byId = new Map(this.genes.map(gene => [gene.gene, gene]));
    this.byPriority = this.genes.toSorted((p, q) => q.marked - p.marked || p.priority - q.priority);
    this.hubs = this.genes.filter(gene => gene.hub);
    this.regionsByPriority = this.regions.toSorted((p, q) => q.named - p.named || q.size - p.size);
    this.measure();
  }

  measure() {
    this.box = boxAround([...this.genes, ...this.regions.flatMap(region => region.outline)]);
  }

  /** The thing that Python's Subject names, or null if it is not in the picture. */
  find(subject) {
    if (!subject) return null;
    if (!subject.genes.length) return this.regions.find(region => region.module === subject.module) ?? null;
    const [first, second] = subject.genes.map(id => this.byId.get(id));
    if (subject.genes.length === 1) return first ?? null;
    return first?.links.find(link => link.a === second || link.b === second) ?? null;
  }

  /** What stays bright while a thing is selected. */
  company(thing) {
    if (!thing) return null;
    if (thing.kind === "link") return { genes: new Set([thing.a, thing.b]), links: new Set([thing]) };
    if (thing.kind === "gene") {
      const ends = thing.links.flatMap(link => [link.a, link.b]);
      return { genes: new Set([thing, ...ends]), links: new Set(thing.links) };
    }
    const genes = new Set(this.genes.filter(gene => gene.module === thing.module));
    return { genes, links: new Set(this.links.filter(link => genes.has(link.a) && genes.has(link.b))) };
  }
}

function subjectOf(thing) {
  if (!thing) return null;
  if (thing.kind === "region") return { genes: [], module: thing.module };
  return { genes: thing.kind === "gene" ? [thing.gene] : [thing.a.gene, thing.b.gene], module: null };
}

function extentOf(thing) {
  return thing.box ?? boxAround(thing.kind === "link" ? [thing.a, thing.b] : [thing]);
}

function isDrawn(link, company) {
  return !link.between || link.marked || Boolean(company?.links.has(link));
}
