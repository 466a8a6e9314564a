// Holds the parts together, and tells `report` of clicks, drags and the window.

const SMALLEST_DOT = 1.2;
const REST_MS = 500;
const ZOOM_STEP = 1.7;
const ICONS = {
  "Zoom in": "M8 3v10M3 8h10",
  "Zoom out": "M3 8h10",
  "Show the whole": "M2.5 8 8 3l5.5 5M4 7v6h8V7",
  "Full screen": "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
};

class Viewer {
  graph = null;
  frame = null;
  selected = null;
  subject = null; // what a panel is open for, which need not be in the picture
  company = null;
  pointed = null;
  resting = null;
  request = null;

  constructor(root, { report = () => {}, fullScreen } = {}) {
    Object.assign(this, { root, report });
    this.stage = make(root, "div", "thp-stage");
    this.canvas = make(this.stage, "canvas", "");
    this.canvas.tabIndex = 0;
    this.canvas.role = "application";
    this.context = this.canvas.getContext("2d", { alpha: false });
    this.buttons = make(this.stage, "div", "thp-buttons");
    this.tip = make(this.stage, "div", "thp-tip");
    this.tip.role = "status";
    make(this.stage, "div", "thp-keys", KEY_HELP);
    this.hint = make(this.stage, "div", "thp-hint", WHEEL_HINT);
    this.hint.ariaHidden = true;
    this.strip = make(root, "div", "thp-strip");
    this.camera = new Camera(this);
    this.still = new Still(this);
    this.pointer = new Pointer(this);
    listenToKeys(this);
    this.addButton("Zoom in", () => this.zoomIn());
    this.addButton("Zoom out", () => this.zoomOut());
    this.addButton("Show the whole", () => this.showWhole());
    const ownFullScreen = () => (document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen());
    this.addButton("Full screen", fullScreen ?? ownFullScreen);
    this.observer = new ResizeObserver(() => this.graph && this.resized());
    this.observer.observe(this.stage);
    document.fonts.ready.then(() => this.restyle(true));
    root.inspect = () => this.inspect();
    root.pointOnRegion = module => this.pointOnRegion(module);
  }

  addButton(name, action) {
    const button = make(this.buttons, "button", "");
    Object.assign(button, { type: "button", title: name, ariaLabel: name, onclick: action });
    button.innerHTML = `<svg viewBox="0 0 16 16" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`;
  }

  close() {
    this.observer.disconnect();
    clearTimeout(this.still.timer);
    clearTimeout(this.resting);
    cancelAnimationFrame(this.request);
  }

  /** Takes a new picture, and leaves the camera where it is. */
  show(picture) {
    const first = !this.graph;
    this.graph = new Graph(picture);
    this.canvas.ariaLabel = `Map of the network. ${picture.caption} ${KEY_HELP}`;
    fillLegend(this.strip, picture);
    this.select(this.graph.find(subjectOf(this.selected)));
    this.point(null);
    const { held, place } = this.pointer.press ?? {};
    if (place && this.graph.byId.has(held)) this.put(this.graph.byId.get(held), place);
    this.restyle();
    if (first) this.camera.resize(this.stage.clientWidth, this.stage.clientHeight);
  }

  restyle(afresh = false) {
    if (!this.root.isConnected) return;
    const theme = themeOf(this.root);
    if (!afresh && JSON.stringify(theme) === JSON.stringify(this.theme)) return;
    this.theme = theme;
    this.lettering = new Lettering(theme);
    this.redraw();
  }

  resized() {
    const { camera, selected } = this;
    const { clientWidth: width, clientHeight: height } = this.stage;
    if (!width || !height || (width === camera.width && height === camera.height)) return;
    const wider = width > camera.width;
    const gliding = Boolean(camera.glide);
    camera.resize(width, height);
    if (camera.asked !== undefined) camera.show(camera.asked, gliding);
    else if (camera.whole && (wider || !selected)) camera.show(null, true);
    else {
      if (selected && !wider) camera.reveal(selected);
      if (!camera.whole) this.moved();
    }
    this.draw();
  }

  select(thing) {
    this.selected = thing;
    this.company = this.graph.company(thing);
    this.redraw();
  }

  click(thing) {
    if (!thing && !this.selected && !this.subject) return;
    this.camera.asked = undefined;
    this.select(thing);
    this.point(null);
    // A signpost leads to a gene that is out of sight.
    if (thing?.kind === "gene" && !thing.inSight) {
      this.camera.flyTo(thing);
      this.moved();
    }
    this.report({ clicked: true, subject: subjectOf(thing) });
  }

  /** Shows a thing's tip, at the mouse or else at the thing. */
  point(thing, mouse = null) {
    this.mouse = mouse;
    if (thing !== this.pointed) {
      this.pointed = thing;
      this.canvas.style.cursor = thing ? "pointer" : "";
      this.tip.textContent = thing?.tip ?? "";
      this.redraw();
    }
    this.placeTip();
  }

  placeTip() {
    if (!this.pointed) return;
    const { camera, tip } = this;
    const { x, y } = this.mouse ?? camera.toScreen(middleOf(extentOf(this.pointed)));
    const left = clamp(x + 14, 0, camera.width - tip.offsetWidth - 4);
    const top = y + 18 + tip.offsetHeight < camera.height ? y + 18 : y - 14 - tip.offsetHeight;
    tip.style.transform = `translate(${Math.round(left)}px, ${Math.round(top)}px)`;
  }

  put(gene, { x, y }) {
    Object.assign(gene, { x, y });
    for (const link of gene.links) link.a.sides = link.b.sides = null;
    this.redraw();
  }

  dropped(id, { x, y }) {
    this.graph.measure();
    this.report({ drags: { [id]: [x, y] } });
  }

  zoomIn() {
    this.camera.zoom(ZOOM_STEP, undefined, true);
    this.moved();
  }

  zoomOut() {
    this.camera.zoom(1 / ZOOM_STEP, undefined, true);
    this.moved();
  }

  showWhole() {
    this.camera.show(null, true);
    this.moved();
  }

  /** Reports the window once the camera has come to rest. */
  moved() {
    clearTimeout(this.resting);
    this.resting = setTimeout(() => (this.pointer.press ? this.moved() : this.reportWindow()), REST_MS);
  }

  reportWindow() {
    clearTimeout(this.resting);
    this.resting = null;
    this.report({ zoomed: true, window: this.camera.window });
  }

  redraw() {
    this.request ??= requestAnimationFrame(() => this.draw());
  }

  draw() {
    cancelAnimationFrame(this.request);
    this.request = null;
    const { camera, canvas } = this;
    if (!this.graph || !this.theme || !camera.width || !camera.height) return;
    if (this.theme.ratio !== devicePixelRatio) this.restyle();
    const [width, height] = [camera.width, camera.height].map(side => Math.round(side * this.theme.ratio));
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
      this.still.place = null;
    }
    camera.advance();
    if (!camera.glide && this.still.standIn()) return;
    this.frame = this.compose();
    paint(this.context, this.frame);
    this.still.painted();
    this.strip.style.setProperty("--dot-scale", Math.round(this.frame.dotScale));
    this.placeTip();
    if (camera.glide) this.redraw();
  }

  /** Everything that painting and pointing need to know of one frame. */
  compose() {
    const { graph, camera, theme, lettering, selected, company, pointed } = this;
    const { scale } = camera.pose;
    const mapped = graph.regions.length > 0;
    const closeness = mapped ? scale / camera.closeScale : Infinity;
    const nearness = mapped ? ramp(closeness, 0.7, 1.4) : ramp(scale, 0, 26);
    const dotScale = geneScale(scale) * (mapped ? mix(0.8, 1, nearness) : 1);
    for (const gene of graph.genes) {
      const { x, y } = camera.toScreen(gene);
      gene.spot = { x, y, radius: Math.max(SMALLEST_DOT, gene.radius * dotScale) };
      gene.inSight = x > -20 && y > -20 && x < camera.width + 20 && y < camera.height + 20;
    }
    const frame = {
      ...{ graph, camera, theme, lettering, selected, company, pointed, nearness, dotScale },
      close: closeness >= 1,
      nameOpacity: mix(1, 0.6, ramp(closeness, 0.88, 1)),
      geneOpacity: mix(0.7, 1, ramp(closeness, 1, 1.12)),
      buttons: { left: camera.width - 38, top: 0, right: camera.width, bottom: 122 },
    };
    frame.labels = new Labeller(frame).place();
    return frame;
  }

  /** Where a click opens a module, in the page's pixels, for tests and benchmarks. */
  pointOnRegion(module) {
    const { graph, camera, labels } = this.frame;
    const region = graph.find({ genes: [], module });
    const name = labels.filter(({ thing }) => thing === region).map(({ box }) => middleOf(box));
    const inward = ({ x, y }) => camera.toScreen({ x: mix(x, region.x, 0.2), y: mix(y, region.y, 0.2) });
    const opens = ({ x, y }) => SIDES.every(([dx, dy]) => thingAt({ x: x + dx, y: y + dy }, this.frame) === region);
    const { x, y } = [...name, ...region.outline.map(inward)].find(opens);
    const { left, top } = this.canvas.getBoundingClientRect();
    return [left + x, top + y];
  }

  /** A copy of what is on the screen, in the page's pixels, for tests and benchmarks. Null while it is changing. */
  inspect() {
    if (!this.frame || this.request !== null || this.still.zooming) return null;
    const { graph, camera, company, labels } = this.frame;
    const { left, top } = this.canvas.getBoundingClientRect();
    const onPage = ({ x, y }) => [left + x, top + y];
    const corners = box => [left + box.left, top + box.top, left + box.right, top + box.bottom];
    const middle = link => onPage(alongCurve(link.a.spot, link.b.spot, link.bend, 0.5));
    const written = ({ thing, lines, box }) => ({ ...subjectOf(thing), text: lines.join(" "), box: corners(box) });
    const drawn = graph.links.filter(link => isDrawn(link, company));
    return {
      box: corners(camera.screen),
      scale: camera.pose.scale,
      selected: subjectOf(this.selected),
      genes: graph.genes.map(gene => ({ id: gene.gene, at: onPage(gene.spot), place: [gene.x, gene.y] })),
      links: drawn.map(link => ({ genes: subjectOf(link).genes, at: middle(link) })),
      regions: graph.regions.map(region => ({ module: region.module, at: onPage(camera.toScreen(region)) })),
      labels: labels.map(written),
    };
  }
}
