// Paints one frame, from the back to the front: bands, regions, links, genes, rings, labels.

const MARK_COLOUR = "#E6B800";

/** Reads the page's colours and font from the viewer's own element. */
function themeOf(element) {
  const { color: ink, backgroundColor: paper, fontFamily: font, caretColor: accent } = getComputedStyle(element);
  const [red, green, blue] = paper.match(/[\d.]+/g).map(Number);
  const dark = red + green + blue < 384;
  const lettered = (colour, strong) => `color-mix(in srgb, ${colour} ${strong ? 34 : 30}%, ${ink})`;
  return { ink, paper, font, accent, dark, lettered, ratio: devicePixelRatio };
}

/** Pixels to one unit of a gene's radius. Up close, genes grow more slowly than the room between them. */
function geneScale(scale) {
  return scale <= 36 ? scale : 36 * (scale / 36) ** 0.55;
}

/** An opaque colour, part of the way from the page's background to `colour`. */
function tinted(theme, colour, share) {
  return `color-mix(in srgb, ${colour} ${Math.round(100 * share)}%, ${theme.paper})`;
}

function tintOf(theme, region, selected, nearness = 0) {
  const dimmed = selected && selected.module !== region.module;
  const share = (region.named ? 0.24 : 0.14) * (theme.dark ? 1.25 : 1);
  return tinted(theme, region.colour, share * mix(1, 0.6, nearness) * (dimmed ? 0.55 : 1));
}

function trace(context, points) {
  context.beginPath();
  for (const { x, y } of points) context.lineTo(x, y);
  context.closePath();
}

function circle(context, { x, y }, radius) {
  context.beginPath();
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

function stroke(context, colour, width, opacity) {
  context.strokeStyle = colour;
  context.lineWidth = width;
  context.globalAlpha = opacity;
  context.stroke();
}

function fill(context, colour, opacity) {
  context.fillStyle = colour;
  context.globalAlpha = opacity;
  context.fill();
}

function curve(context, a, b, bend) {
  context.beginPath();
  context.moveTo(a.x, a.y);
  if (!bend) return context.lineTo(b.x, b.y);
  const control = controlPoint(a, b, bend);
  context.quadraticCurveTo(control.x, control.y, b.x, b.y);
}

function paint(context, frame) {
  const { camera, theme, lettering, labels } = frame;
  context.setTransform(theme.ratio, 0, 0, theme.ratio, 0, 0);
  context.globalAlpha = 1;
  context.fillStyle = theme.paper;
  context.fillRect(0, 0, camera.width + 1, camera.height + 1);
  paintBands(context, frame);
  paintRegions(context, frame);
  paintNetwork(context, frame);
  paintHubs(context, frame);
  paintRings(context, frame);
  context.save();
  for (const label of labels) lettering.draw(context, label);
  context.restore();
}

function paintBands(context, { graph, camera, theme, selected, nearness }) {
  const chosen = band => band.a === selected || band.b === selected;
  const road = (band, colour) => {
    const width = clamp(band.width * camera.pose.scale, 1.5, 22);
    curve(context, camera.toScreen(band.a), camera.toScreen(band.b), 0);
    stroke(context, theme.paper, width + 2, 1);
    stroke(context, colour, width, 1);
  };
  const grey = tinted(theme, theme.ink, mix(0.17, 0.06, nearness) * (selected ? 0.5 : 1));
  for (const band of graph.bands) if (band.strong && !chosen(band)) road(band, grey);
  // Grey like the others: a module's colour on a line would be read as a kind of link.
  for (const band of graph.bands.filter(chosen)) road(band, tinted(theme, theme.ink, mix(0.42, 0.2, nearness)));
}

function paintRegions(context, { graph, camera, theme, selected, pointed, nearness }) {
  for (const region of graph.regions) {
    if (!overlap(camera.boxOnScreen(region.box), camera.screen)) continue;
    const chosen = region === selected;
    trace(context, region.outline.map(place => camera.toScreen(place)));
    fill(context, tintOf(theme, region, selected, nearness), 1);
    stroke(context, region.colour, chosen ? 2.5 : 1, chosen || region === pointed ? 1 : 0.35);
  }
}

function paintNetwork(context, frame) {
  const { graph, company, nearness, selected, pointed } = frame;
  const usual = mix(0.35, 0.8, nearness);
  const picked = link => link === pointed || link.a === pointed || link.b === pointed;
  const bright = link => link.marked || picked(link) || company?.links.has(link);
  const faded = gene => company && !company.genes.has(gene) && !gene.marked;
  const drawn = graph.links.filter(link => isDrawn(link, company));
  const genes = graph.genes.filter(gene => gene.inSight);
  const names = new Occupancy();
  for (const { thing, box } of frame.labels) if (thing.kind === "region") names.add(box);
  const underName = ({ spot }) => names.touches(boxAt(spot.x, spot.y, spot.radius, spot.radius));
  const recedes = gene => faded(gene) || (gene.faint && gene !== selected) || (!gene.marked && underName(gene));

  for (const link of drawn) if (!bright(link)) paintLink(context, frame, link, company ? 0.25 * usual : usual);
  for (const gene of genes) if (recedes(gene)) paintGene(context, frame, gene, 0.3);
  for (const link of drawn.filter(bright)) {
    const stressed = link.marked || picked(link) || selected.kind !== "region";
    paintLink(context, frame, link, stressed ? 0.95 : usual, stressed);
  }
  for (const gene of genes) if (!recedes(gene)) paintGene(context, frame, gene, company ? 1 : mix(0.75, 1, nearness));
}

function paintLink(context, { camera, theme, nearness, selected, pointed }, link, opacity, stressed = false) {
  const [a, b] = [link.a.spot, link.b.spot];
  if (!link.a.inSight && !link.b.inSight && !overlap(boxAround([a, b]), camera.screen)) return;
  const width = link.width * mix(stressed ? 0.75 : 0.35, 1, nearness);
  curve(context, a, b, link.bend);
  // A clear edge shows that a link between regions passes over what lies in its way.
  if (link.between) stroke(context, theme.paper, width + 3, 0.9);
  if (link.marked) stroke(context, MARK_COLOUR, width + 6, 0.55);
  if (link === selected || link === pointed) stroke(context, theme.accent, width + 8, 0.3);
  if (link.dashed) context.setLineDash([3 + width, 2 + width]);
  stroke(context, link.colour, width, opacity);
  if (link.dashed) context.setLineDash([]);
}

function paintGene(context, { theme }, gene, opacity) {
  const { radius } = gene.spot;
  const large = radius > 4.5;
  if (large) {
    circle(context, gene.spot, radius + 1);
    fill(context, theme.paper, opacity);
  }
  circle(context, gene.spot, radius);
  fill(context, gene.colour, opacity);
  // A rim keeps a pale gene visible.
  if (large) stroke(context, theme.ink, 0.6, opacity * 0.35);
}

/** Outlines the hubs, and ties each label that stands apart to its gene. */
function paintHubs(context, { graph, theme, company, labels }) {
  const opacity = gene => (company && !company.genes.has(gene) ? 0.4 : 1);
  for (const { thing, box, apart } of labels) {
    if (!apart) continue;
    const { x, y } = thing.spot;
    curve(context, thing.spot, { x: clamp(x, box.left, box.right), y: clamp(y, box.top, box.bottom) }, 0);
    stroke(context, theme.ink, 1, 0.8 * opacity(thing));
  }
  for (const gene of graph.hubs) {
    if (!gene.inSight) continue;
    circle(context, gene.spot, gene.spot.radius + HUB_GAP);
    fill(context, theme.paper, opacity(gene));
    stroke(context, theme.ink, 1.4, opacity(gene));
    circle(context, gene.spot, gene.spot.radius);
    fill(context, gene.colour, opacity(gene));
  }
}

function paintRings(context, { graph, theme, selected, pointed }) {
  for (const gene of graph.genes) {
    if (!gene.inSight || !(gene.marked || gene === selected || gene === pointed)) continue;
    circle(context, gene.spot, gene.spot.radius + RING_GAP);
    if (gene.marked) {
      stroke(context, theme.ink, 4, 0.55);
      stroke(context, MARK_COLOUR, 2.8, 1);
      circle(context, gene.spot, gene.spot.radius + RING_GAP + 3);
    }
    if (gene === selected || gene === pointed) stroke(context, theme.accent, gene === selected ? 2.5 : 1.5, 1);
  }
}
