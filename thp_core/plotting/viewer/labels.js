// Chooses the labels of one frame, most important first, and puts each where it overlaps no other.

const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const NUDGES = [[0, 0], [0, -1], [0, 1], [-1, 0], [1, 0], [0, -2], [0, 2], [-1, -1], [1, 1], [1, -1], [-1, 1]];
const ARROWS = ["→", "↘", "↓", "↙", "←", "↖", "↑", "↗"];
const RING_GAP = 4;
const HUB_GAP = 1.3;
const LEADER_LENGTHS = [8, 16, 26, 38, 52]; // pixels from a hub to a label that has no room beside it

function boxOfHub({ spot }) {
  const across = 1.7 * (spot.radius + HUB_GAP); // as for any dot, so that a label fits at its corner
  return boxAt(spot.x, spot.y, across, across);
}

/** The sides of a gene, with those first that its own links leave free. */
function freeSides(gene) {
  const crowding = ([dx, dy]) => {
    let sum = dx && dy ? 0.15 : 0;
    for (const link of gene.links.filter(link => !link.between)) {
      const other = link.a === gene ? link.b : link.a;
      const along = (other.x - gene.x) * dx + (other.y - gene.y) * dy;
      const cosine = along / (distance(gene, other) * Math.hypot(dx, dy) || 1);
      sum += ramp(cosine, dx ? 0.6 : 0.1, 1);
    }
    return sum;
  };
  return SIDES.toSorted((p, q) => crowding(p) - crowding(q));
}

class Labeller {
  labels = [];
  taken = new Occupancy();
  dots = new Occupancy();

  constructor(frame) {
    this.frame = frame;
    this.screen = frame.camera.screen;
  }

  place() {
    const { graph, selected, company, pointed, close, buttons } = this.frame;
    const inSight = graph.byPriority.filter(gene => gene.inSight);
    const urgent = gene => gene === selected || gene.marked || (selected?.kind === "link" && company.genes.has(gene));
    const near = gene => company?.genes.has(gene) && (close || selected.kind !== "region");
    this.taken.add(buttons);
    for (const gene of inSight) {
      const { x, y, radius } = gene.spot;
      if (urgent(gene)) this.taken.add(boxAt(x, y, 2 * radius + 6, 2 * radius + 6));
      else if (close || near(gene)) this.dots.add(boxAt(x, y, 1.7 * radius, 1.7 * radius));
    }

    const waiting = new Set(inSight);
    const label = (chosen, options) => {
      for (const gene of waiting) if (chosen(gene) && this.gene(gene, options)) waiting.delete(gene);
    };
    label(gene => gene === selected, { insist: true, ringed: true });
    label(urgent, { insist: true, ringed: true });
    label(near, { insist: selected?.kind === "gene" });
    if (selected?.kind === "gene" && selected.inSight) for (const link of selected.links) this.signpost(link);
    this.hubs = inSight.filter(gene => gene.leading).map(boxOfHub);
    for (const region of graph.regionsByPriority) this.region(region);
    for (const box of this.hubs) this.taken.add(box);
    label(gene => gene.leading, { insist: true, leading: true });
    if (close) label(() => true, {});
    if (close && !graph.regions.length) label(() => true, { small: true });
    label(gene => gene === pointed, { insist: true });
    return this.labels;
  }

  isFree(box) {
    return encloses(this.screen, box) && !this.taken.touches(box);
  }

  add(label) {
    this.taken.add(label.box);
    this.labels.push(label);
  }

  /** With `insist`, a label may cover another gene if it must. Returns whether it found room. */
  gene(gene, { insist, ringed, small, leading }) {
    const { lettering, theme, camera, company, graph, geneOpacity } = this.frame;
    const usual = camera.pose.scale > 75 ? 13 : camera.pose.scale > 44 ? 12 : 11;
    const size = ringed ? 13 : small ? usual - 1.5 : usual;
    const style = { size, weight: ringed || gene.hub ? 700 : 400, colour: theme.ink, halo: 3 };
    const lines = [gene.label];
    const { width, height } = lettering.size(lines, style);
    const { x, y, radius } = gene.spot;
    const gap = radius + (ringed ? RING_GAP + 3 : gene.hub ? HUB_GAP + 1 : 1);
    const boxOn = ([dx, dy], leader = 0) => {
      const reach = (dx && dy && !ringed ? 0.87 * gap : gap) + leader / Math.hypot(dx, dy);
      return boxAt(x + dx * (reach + width / 2), y + dy * (reach + height / 2), width, height);
    };
    gene.sides ??= freeSides(gene);
    const boxes = gene.sides.map(side => boxOn(side));
    if (!graph.regions.length || insist) {
      // Above or below, but set off to one side.
      for (const dy of [-1, 1]) {
        for (const dx of [-1, 1]) boxes.push(boxAt(x + dx * width / 3, y + dy * (gap + height / 2), width, height));
      }
    }
    let box = boxes.find(box => !this.dots.touches(box) && this.isFree(box));
    if (insist) box ??= boxes.find(box => this.isFree(box));
    const apart = leading && !box;
    if (apart) box = LEADER_LENGTHS.flatMap(leader => SIDES.map(side => boxOn(side, leader))).find(box => this.isFree(box));
    if (!box) return false;
    const dimmed = company && !company.genes.has(gene);
    const opacity = leading ? (dimmed ? 0.55 : 1) : insist ? 1 : geneOpacity * (dimmed ? 0.45 : 1);
    this.add({ thing: gene, lines, style, box, opacity, apart });
    return true;
  }

  /** Names a neighbour that is out of sight, where its link leaves the screen. */
  signpost(link) {
    const { lettering, theme, selected } = this.frame;
    const gene = link.a === selected ? link.b : link.a;
    const [from, to] = [selected.spot, gene.spot];
    if (overlap(this.screen, boxAt(to.x, to.y, 0, 0))) return;
    const eighth = Math.round(Math.atan2(to.y - from.y, to.x - from.x) / (Math.PI / 4));
    const lines = [`${gene.label} ${ARROWS.at(eighth)}`];
    const style = { size: 12, weight: 600, colour: theme.ink, halo: 5 };
    const { width, height } = lettering.size(lines, style);
    const length = distance(from, to);
    for (let along = length; along > 30; along -= 6) {
      const { x, y } = alongCurve(from, to, link.a === selected ? link.bend : -link.bend, along / length);
      const box = boxAt(x, y, width, height);
      if (this.isFree(box)) return this.add({ thing: gene, lines, style, box, opacity: 1 });
    }
  }

  region(region) {
    const { camera, close, selected, nameOpacity, geneOpacity } = this.frame;
    const area = camera.boxOnScreen(region.box);
    if (!overlap(area, this.screen)) return;
    const label = close ? this.title(region, area) : this.name(region, area);
    const dimmed = selected && selected !== region && selected.module !== region.module;
    if (label) this.add({ ...label, thing: region, opacity: (close ? geneOpacity : nameOpacity) * (dimmed ? 0.6 : 1) });
  }

  /** From afar: across the region, as large and as complete as there is room for. */
  name(region, area) {
    const { lettering, theme, camera, selected } = this.frame;
    const across = area.right - area.left;
    const down = area.bottom - area.top;
    const middle = camera.toScreen(region);
    const limit = clamp(camera.width / 45, 13, 19);
    const fitting = region.named ? clamp(8.5 + across / 24, 11, limit) : clamp(8 + across / 32, 10, limit - 3);
    const largest = Math.round(fitting);
    const ground = tintOf(theme, region, selected);
    const room = region.named ? Math.max(0.88 * across, 76) : 0.92 * across;
    const attempts = region.named ? [[largest, 4], [11, 3], [11, 2]] : [[largest, down > 42 ? 2 : 1], [10, 1]];
    for (const [size, most] of attempts) {
      const colour = theme.lettered(region.colour, region.named);
      const style = { size, weight: region.named ? 600 : 400, colour, halo: 4, ground };
      const lines = lettering.wrap(region.name, style, room, most);
      const { width, height } = lettering.size(lines, style);
      if (!region.named && width > across + 22) continue;
      const inward = clamp(middle.x, width / 2 + 3, this.screen.right - width / 2 - 3);
      const x = Math.abs(inward - middle.x) < across / 2 ? inward : middle.x;
      const padded = box => ({ left: box.left - 2, top: box.top - 2, right: box.right + 2, bottom: box.bottom + 2 });
      const boxes = NUDGES.map(([dx, dy]) => boxAt(x + dx * across / 5, middle.y + dy * down / 6, width, height));
      // Just above or below a hub in the region, for a name that would otherwise lie on it.
      for (const hub of this.hubs.filter(hub => overlap(hub, boxes[0]))) {
        for (const y of [hub.top - height / 2 - 1, hub.bottom + height / 2 + 1]) {
          if (y > area.top && y < area.bottom) boxes.push(boxAt(x, y, width, height));
        }
      }
      const hubsUnder = box => this.hubs.filter(hub => overlap(hub, box)).length;
      const [box] = boxes.filter(box => this.isFree(padded(box))).sort((p, q) => hubsUnder(p) - hubsUnder(q));
      if (box) return { lines, style, box };
    }
    return null;
  }

  /** Up close: a small title on the region's rim. Leading genes need none, as they have their own labels. */
  title(region, area) {
    const { lettering, theme, camera, selected } = this.frame;
    if (!region.named && region !== selected) return null;
    const style = { size: 13, weight: 700, colour: theme.lettered(region.colour, true), halo: 4 };
    const lines = lettering.wrap(region.name, style, Math.max(area.right - area.left, 130), 2);
    const { width, height } = lettering.size(lines, style);
    const rim = region.outline.map(place => camera.toScreen(place)).sort((p, q) => p.y - q.y);
    const boxes = rim.map(({ x, y }) => boxAt(x, y, width, height));
    const box = boxes.find(box => this.isFree(box) && !this.dots.touches(box));
    return box && { lines, style, box };
  }
}
