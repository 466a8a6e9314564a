// Text with a halo.

class Lettering {
  widths = new Map();
  ruler = document.createElement("canvas").getContext("2d");

  constructor(theme) {
    this.theme = theme;
  }

  font({ size, weight }) {
    return `${weight} ${size}px ${this.theme.font}`;
  }

  width(text, style) {
    const key = `${style.weight} ${style.size} ${text}`;
    if (!this.widths.has(key)) {
      this.ruler.font = this.font(style);
      this.widths.set(key, Math.ceil(this.ruler.measureText(text).width));
    }
    return this.widths.get(key);
  }

  /** Breaks text at spaces. What does not go into `most` lines gives way to an ellipsis. */
  wrap(text, style, width, most) {
    const lines = [];
    for (const word of text.split(" ")) {
      const longer = `${lines.at(-1)} ${word}`;
      if (lines.length && this.width(longer, style) <= width) lines[lines.length - 1] = longer;
      else lines.push(word);
    }
    if (lines.length > most) lines[most - 1] = `${lines[most - 1].replace(/,$/, "")}…`;
    return lines.slice(0, most);
  }

  size(lines, style) {
    const width = Math.max(...lines.map(line => this.width(line, style)));
    return { width: width + 3, height: lines.length * (style.size + 1) };
  }

  draw(context, { lines, style, box, opacity }) {
    const { ratio, paper } = this.theme;
    const snap = pixels => Math.round(pixels * ratio) / ratio;
    const x = snap(box.left) + (box.right - box.left) / 2;
    const baseline = row => snap(box.top) + row * (style.size + 1) + Math.round(0.85 * style.size);
    Object.assign(context, { font: this.font(style), textAlign: "center", lineJoin: "round" });
    Object.assign(context, { strokeStyle: style.ground ?? paper, fillStyle: style.colour, lineWidth: style.halo });
    context.globalAlpha = 0.85 * opacity;
    lines.forEach((line, row) => context.strokeText(line, x, baseline(row)));
    context.globalAlpha = opacity;
    lines.forEach((line, row) => context.fillText(line, x, baseline(row)));
  }
}
