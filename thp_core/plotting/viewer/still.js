// A large map is slow to paint. While it is being zoomed, its last frame is stretched instead.

const STILL_REST_MS = 150; // a judgement: longer than the pause between two notches of a wheel
const MOST_STRETCH = 2.5; // a judgement: beyond it, the frame is too blurred to steer by
const LEAST_STRETCH = 0.6; // a judgement: below it, too much of the screen is blank

// biome-ignore lint/correctness/noUnusedVariables: the viewer's files are joined into one script
class Still {
  zooming = false;
  copy = document.createElement("canvas");
  copied = false;
  place = null; // the part of the picture that the last frame shows
  timer = null;

  constructor(viewer) {
    this.viewer = viewer;
  }

  /** Hears of each step of a wheel or a pinch. */
  zoomed() {
    this.zooming = this.viewer.graph.regions.length > 0;
    clearTimeout(this.timer);
  }

  /** Ends the gesture with a true frame. */
  rest() {
    clearTimeout(this.timer);
    if (!this.zooming) return;
    this.zooming = false;
    this.viewer.draw();
  }

  /** Counts from the end of a frame, so that a slow frame is not taken for a pause. */
  awaitRest() {
    clearTimeout(this.timer);
    if (this.zooming) this.timer = setTimeout(() => this.rest(), STILL_REST_MS);
  }

  /** Hears of each true frame. */
  painted() {
    const { camera } = this.viewer;
    const from = camera.toPlace({ x: 0, y: 0 });
    const to = camera.toPlace({ x: camera.width, y: camera.height });
    this.place = boxAround([from, to]);
    this.copied = false;
    this.awaitRest();
  }

  /** Returns whether the last frame could stand in for a new one. */
  standIn() {
    if (!this.zooming || !this.place) return false;
    const { camera, canvas, context, graph, theme } = this.viewer;
    const { left, top, right, bottom } = camera.boxOnScreen(this.place);
    const stretch = (right - left) / camera.width;
    if (stretch > MOST_STRETCH) return false;
    if (stretch < LEAST_STRETCH && !encloses(this.place, graph.box)) return false;
    if (!this.copied) {
      Object.assign(this.copy, { width: canvas.width, height: canvas.height });
      this.copy.getContext("2d", { alpha: false }).drawImage(canvas, 0, 0);
      this.copied = true;
    }
    context.globalAlpha = 1;
    context.fillStyle = theme.paper;
    context.fillRect(0, 0, camera.width + 1, camera.height + 1);
    context.drawImage(this.copy, left, top, right - left, bottom - top);
    this.awaitRest();
    return true;
  }
}
