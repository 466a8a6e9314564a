// Mouse, pen and fingers: hover, click, drag a gene, pan, wheel and pinch.

const CLICK_SLACK = 4; // pixels that a click may wander
const WHEEL_HINT = "To zoom, click the map first, or hold Ctrl or ⌘";
const HINT_MS = 2000;

/** A module without a gene set is called after its genes. Returns the one that is written at a point. */
function geneInName(point, { thing, lines, style, box }, { graph, lettering }) {
  if (thing.named) return null;
  const line = lines[clamp(Math.floor((point.y - box.top) / (style.size + 1)), 0, lines.length - 1)];
  const along = point.x - middleOf(box).x + lettering.width(line, style) / 2;
  const words = line.split(" ");
  const word = words.find((_, n) => along <= lettering.width(words.slice(0, n + 1).join(" "), style)) ?? words.at(-1);
  const written = word.replace(/[,…]$/, "");
  return graph.genes.find(gene => gene.module === thing.module && gene.label === written) ?? null;
}

/** The thing at a point of the canvas. From afar, genes and links are too small to aim at. */
function thingAt(point, frame) {
  const { graph, camera, company, labels, close } = frame;
  const nearest = (things, gap, reach) => {
    let best = null;
    for (const thing of things) {
      const away = gap(thing);
      if (away < reach) [best, reach] = [thing, away];
    }
    return best;
  };
  const toGene = gene => distance(point, gene.spot) - gene.spot.radius;
  const toLink = link => distanceToCurve(point, link.a.spot, link.b.spot, link.bend);
  const linkInReach = link => isDrawn(link, company) && (close || link.marked || company?.links.has(link));
  const label = labels.find(({ box }) => overlap(box, boxAt(point.x, point.y, 1, 1)));
  const place = camera.toPlace(point);
  const hub = nearest(graph.hubs, toGene, HUB_GAP + 1);
  if (label?.thing.kind === "region") return hub ?? geneInName(point, label, frame) ?? label.thing;
  if (label) return (close ? nearest(graph.genes, toGene, 0) : null) ?? label.thing;
  return (
    (close ? null : hub) ??
    nearest(graph.genes, toGene, close ? 3 : 1) ??
    nearest(graph.links.filter(linkInReach), toLink, 5) ??
    graph.regions.find(region => insideOutline(place, region.outline)) ??
    null
  );
}

class Pointer {
  touches = new Map();
  press = null;

  constructor(viewer) {
    this.viewer = viewer;
    const { canvas } = viewer;
    canvas.onpointerdown = event => this.down(event);
    canvas.onpointermove = event => this.move(event);
    canvas.onpointerup = canvas.onpointercancel = event => this.up(event);
    canvas.onpointerleave = () => viewer.point(null);
    canvas.addEventListener("wheel", event => this.wheel(event), { passive: false });
  }

  at(event) {
    const { left, top } = this.viewer.canvas.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  }

  down(event) {
    if (event.button || !this.viewer.frame) return;
    this.viewer.still.rest();
    const point = this.at(event);
    const { canvas, frame } = this.viewer;
    canvas.setPointerCapture(event.pointerId);
    this.touches.set(event.pointerId, point);
    const pinching = this.touches.size > 1;
    const thing = pinching ? null : thingAt(point, frame);
    // From afar a drag pans, unless the gene stands out.
    const movable = thing?.inSight && (frame.close || thing.marked || thing === frame.selected);
    this.release();
    this.press = { start: point, subject: subjectOf(thing), held: movable ? thing.gene : null, moved: pinching };
  }

  move(event) {
    const { viewer, press, touches } = this;
    const point = this.at(event);
    const last = touches.get(event.pointerId);
    if (!last && viewer.still.zooming) return;
    if (!last) return viewer.frame && viewer.point(thingAt(point, viewer.frame), point);
    if (!press.moved && distance(point, press.start) < CLICK_SLACK) return;
    press.moved = true;
    touches.set(event.pointerId, point);
    viewer.point(null);
    const gene = viewer.graph.byId.get(press.held);
    if (gene) {
      const inside = { x: clamp(point.x, 0, viewer.camera.width), y: clamp(point.y, 0, viewer.camera.height) };
      press.place = viewer.camera.toPlace(inside);
      return viewer.put(gene, press.place);
    }
    const other = [...touches].find(([id]) => id !== event.pointerId)?.[1];
    if (other) viewer.still.zoomed();
    if (other) viewer.camera.zoom(distance(point, other) / (distance(last, other) || 1), other);
    else viewer.camera.pan(point.x - last.x, point.y - last.y);
    viewer.moved();
  }

  up(event) {
    if (!this.touches.delete(event.pointerId) || this.touches.size) return;
    const { viewer, press } = this;
    if (!press.moved && event.type === "pointerup") viewer.click(viewer.graph.find(press.subject));
    this.release();
  }

  release() {
    const { held, place } = this.press ?? {};
    this.press = null;
    if (place) this.viewer.dropped(held, place);
  }

  wheel(event) {
    // The plain wheel belongs to the page, until a click on the map or the full screen.
    const { stage, hint, still } = this.viewer;
    const zooms = event.ctrlKey || event.metaKey || stage.matches(":focus-within") || document.fullscreenElement;
    for (const animation of hint.getAnimations()) animation.cancel();
    if (!zooms) return void hint.animate({ opacity: [1, 1, 1, 0] }, HINT_MS);
    event.preventDefault();
    still.zoomed();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    const speed = event.ctrlKey ? 0.01 : 0.002; // a pinch on a touchpad comes as a slow wheel with Ctrl
    this.viewer.point(null);
    this.viewer.camera.zoom(Math.exp(clamp(-pixels * speed, -0.5, 0.5)), this.at(event));
    this.viewer.moved();
  }
}
