// Keeps the viewer and Python in step. Until Python has heard of an event, the browser's state is the newer one.

class Bridge {
  waiting = []; // events that Python has not confirmed
  number = 0;
  picture = null;
  arrangement = null;
  window = null; // as Python last had it, or will have it
  flight = 0;

  constructor(parent) {
    const root = make(parent, "div", "thp-map");
    this.room = new Room(root);
    this.viewer = new Viewer(root, {
      report: event => this.report(event),
      fullScreen: () => this.room.toggleFullScreen(),
    });
    const inspect = root.inspect;
    root.inspect = () => (this.waiting.length || this.viewer.resting ? null : inspect());
    // A press elsewhere may lead to another page, or to an export of what is in sight.
    const flush = event => {
      if (this.viewer.resting && !event.composedPath().includes(root)) this.viewer.reportWindow();
    };
    addEventListener("pointerdown", flush, { capture: true, signal: this.room.listeners.signal });
  }

  close() {
    this.viewer.close();
    this.room.close();
    this.viewer.root.remove();
  }

  report(event) {
    if (event.zoomed && String(event.window) === String(this.window)) return;
    if (event.zoomed) this.window = event.window;
    // The clock keeps the numbers rising when the map is mounted anew.
    this.number = Math.max(this.number + 1, Date.now());
    this.waiting.push({ ...event, number: this.number, arrangement: this.arrangement });
    this.send("events", [...this.waiting]);
  }

  update(data, send) {
    const { viewer, room } = this;
    this.send = send;
    this.number = Math.max(this.number, data.delivered);
    this.waiting = this.waiting.filter(event => event.number > data.delivered);
    viewer.strip.hidden = !data.legend;
    room.height = data.height;
    room.fit();
    viewer.restyle();

    const mounting = this.picture === null;
    if (data.picture !== this.picture) this.takePicture(data);
    this.follow(data);
    if (data.flight !== this.flight && viewer.selected && !(mounting && data.window)) {
      viewer.camera.flyTo(viewer.selected);
      viewer.moved();
    }
    this.flight = data.flight;
  }

  takePicture(data) {
    const { viewer } = this;
    const picture = JSON.parse(data.picture);
    const before = viewer.graph?.box;
    viewer.show(picture);
    this.picture = data.picture;
    if (picture.key !== this.arrangement) {
      this.arrangement = picture.key;
      this.window = data.window;
      clearTimeout(viewer.resting);
      viewer.resting = null;
      viewer.resized();
      viewer.camera.show(data.window);
      return;
    }
    const drags = this.waiting.filter(event => event.drags && event.arrangement === picture.key);
    for (const [id, [x, y]] of drags.flatMap(event => Object.entries(event.drags))) {
      if (viewer.graph.byId.has(id)) viewer.put(viewer.graph.byId.get(id), { x, y });
    }
    viewer.graph.measure();
    const regrown = Object.keys(before).some(side => Math.abs(before[side] - viewer.graph.box[side]) > 0.01);
    if (regrown && viewer.camera.whole && !viewer.pointer.press) viewer.camera.show(null, true);
  }

  /** Takes over the selection and the window, unless the user has changed them since. */
  follow({ subject, window }) {
    const { viewer } = this;
    if (!this.waiting.some(event => event.clicked)) {
      viewer.subject = subject;
      viewer.select(viewer.graph.find(subject));
    }
    const moving = viewer.resting || this.waiting.some(event => event.zoomed);
    if (!moving && String(window) !== String(this.window)) {
      this.window = window;
      viewer.camera.show(window, true);
    }
  }
}

const bridges = new WeakMap();

export default function ({ parentElement, data, setStateValue }) {
  if (!bridges.get(parentElement)?.viewer.root.isConnected) {
    bridges.get(parentElement)?.close();
    bridges.set(parentElement, new Bridge(parentElement));
  }
  bridges.get(parentElement).update(data, setStateValue);
  return () => {
    bridges.get(parentElement)?.close();
    bridges.delete(parentElement);
  };
}
