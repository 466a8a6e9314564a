// How much of the page the map takes: the rest of the window's height, or the full screen.

const LEAST_HEIGHT = 420;
const BOTTOM_MARGIN = 14;
// Above Streamlit's header and sidebar, and below its menus.
const FULL_SCREEN_STYLE = {
  position: "fixed",
  inset: "0",
  "z-index": "1000000",
  width: "100vw",
  "max-width": "none",
  height: "100vh",
  padding: "12px 16px 0",
  overflow: "auto",
};

class Room {
  height = null;

  constructor(root) {
    this.root = root;
    this.host = root.getRootNode().host;
    this.explorer = this.host.closest(".st-key-explorer");
    this.listeners = new AbortController();
    const { signal } = this.listeners;
    addEventListener("resize", () => this.fit(), { signal });
    document.addEventListener("fullscreenchange", () => document.fullscreenElement || this.spread(false), { signal });
    // Whatever comes or goes above the map changes the height of the page.
    this.observer = new ResizeObserver(() => requestAnimationFrame(() => this.fit()));
    this.observer.observe(this.host.closest('[data-testid="stMainBlockContainer"]') ?? document.body);
  }

  get isSpread() {
    return this.explorer?.style.position === "fixed";
  }

  close() {
    this.listeners.abort();
    this.observer.disconnect();
    // Streamlit may reuse the container for something else, which could not be shrunk again.
    setTimeout(() => {
      const keepsMap = this.explorer?.isConnected && this.explorer.matches(".st-key-explorer:has(.stBidiComponent)");
      if (this.isSpread && !keepsMap) this.toggleFullScreen();
    }, 500);
  }

  fit() {
    let top = this.root.getBoundingClientRect().top;
    for (let outer = this.host; outer; outer = outer.parentElement) {
      top += outer.scrollTop;
      if (outer === this.explorer && this.isSpread) break;
    }
    const rest = Math.max(LEAST_HEIGHT, Math.floor(innerHeight - top - BOTTOM_MARGIN));
    this.root.style.height = `${this.height ?? rest}px`;
  }

  /** The whole document goes full screen, because Streamlit's menus lie outside the explorer's container. */
  toggleFullScreen() {
    const leaving = this.isSpread || Boolean(document.fullscreenElement);
    this.spread(!leaving);
    if (document.fullscreenElement) document.exitFullscreen();
    // If the browser refuses, the explorer still fills the window.
    else if (!leaving) (this.explorer ? document.documentElement : this.root).requestFullscreen?.().catch(() => {});
  }

  spread(wanted) {
    const style = { ...FULL_SCREEN_STYLE, background: getComputedStyle(this.root).backgroundColor };
    for (const [name, value] of Object.entries(style)) this.explorer?.style.setProperty(name, wanted ? value : "");
    this.fit();
  }
}
