/** @import { Field, Packet } from "./types.js" */
import { make, show } from "./dom.js";
import { valueText } from "./format.js";

const KEPT_SECONDS = 300;

/** The axis of a scaled field spans this many counts, so that noise in the last bit does not look like an event. */
const LEAST_COUNTS = 50;
const FONT = "12px system-ui, sans-serif";

/** A canvas knows no variables, so the theme's colours are looked up at each drawing. @param {string} name */
const colour = (name) => () => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** One field against the seconds before now. */
export class Plot {
  #reading = make("span", { className: "reading" });
  #canvas = make("div", { className: "canvas" });
  /** @type {[number, number | null][]} */
  #samples = [];
  #span = 60;
  #element;
  #chart;
  #packet;
  #field;

  /** @param {HTMLElement} parent @param {string} name @param {Packet} packet @param {Field} field @param {() => void} close */
  constructor(parent, name, packet, field, close) {
    this.#packet = packet;
    this.#field = field;
    const button = make("button", { type: "button", ariaLabel: `Close the plot of ${name}`, onclick: close }, "×");
    const caption = make("figcaption", {}, make("h3", {}, name), this.#reading, button);
    this.#element = make("figure", { className: "plot", ariaLabel: name }, caption, this.#canvas);
    parent.append(this.#element);
    this.#chart = new uPlot(this.#options(), [[], []], this.#canvas);
  }

  /** @param {[number, number | null][]} samples @param {boolean} isAll */
  add(samples, isAll) {
    if (isAll) this.#samples = [];
    for (const sample of samples) {
      // A line across a silence would show values that nobody measured.
      const before = this.#samples.at(-1)?.[0] ?? sample[0];
      if (sample[0] - before > (this.#packet.staleAfter ?? Number.POSITIVE_INFINITY))
        this.#samples.push([before, null]);
      this.#samples.push(sample);
    }
    const oldest = (this.#samples.at(-1)?.[0] ?? 0) - KEPT_SECONDS;
    this.#samples.splice(
      0,
      this.#samples.findIndex(([time]) => time >= oldest),
    );
  }

  /** @param {number} now @param {number} span */
  draw(now, span) {
    const shown = this.#samples.filter(([time]) => time >= now - span);
    const { clientWidth: width, clientHeight: height } = this.#canvas;
    this.#span = span;
    this.#element.dataset.samples = `${shown.length}`;
    if (width !== this.#chart.width || height !== this.#chart.height) this.#chart.setSize({ width, height });
    this.#chart.setData([shown.map(([time]) => time - now), shown.map(([, value]) => value)]);
    this.#read();
  }

  /** Scrolls the list of plots, and never the page from under the pointer. */
  reveal() {
    this.#element.parentElement?.scrollBy(0, this.#element.offsetTop);
  }

  destroy() {
    this.#chart.destroy();
    this.#element.remove();
  }

  /** The value under the pointer, or else the range of what is shown. */
  #read() {
    const [times, values = []] = this.#chart.data;
    const at = this.#chart.cursor.idx;
    const known = [...values].filter((value) => typeof value === "number");
    const text =
      typeof at === "number" && at < times.length
        ? `${this.#text(values[at])}, ${(-(times[at] ?? 0)).toFixed(1)} s ago`
        : known.length > 0
          ? `min ${this.#text(Math.min(...known))}   max ${this.#text(Math.max(...known))}`
          : "no values";
    show(this.#reading, text);
  }

  /** @param {number | null | undefined} value */
  #text = (value) =>
    this.#field.names?.[`${value}`] ?? `${valueText(value, this.#field)} ${this.#field.unit ?? ""}`.trim();

  /** @returns {uPlot.Options} */
  #options() {
    const { names, kind } = this.#field;
    const isDiscrete = names !== null || kind === "bool";
    const axis = {
      stroke: colour("muted"),
      font: FONT,
      grid: { stroke: colour("line"), width: 1 },
      ticks: { show: false },
    };
    /** @param {number} value */
    const label = (value) => (names ? (names[value] ?? "") : valueText(value));
    return {
      width: this.#canvas.clientWidth,
      height: this.#canvas.clientHeight,
      padding: [8, 16, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, sync: { key: "plots" }, points: { show: false } },
      scales: {
        x: { time: false, range: () => [-this.#span, 0] },
        y: { range: (_, min, max) => this.#range(min, max) },
      },
      axes: [
        { ...axis, size: 22, space: 70, values: (_, ticks) => ticks.map((time) => (time ? `−${-time} s` : "now")) },
        {
          ...axis,
          space: isDiscrete ? 14 : 22,
          size: (_, labels) => Math.max(64, ...(labels ?? []).map((text) => 12 + 8 * `${text}`.length)),
          values: (_, ticks) => ticks.map(label),
          ...(isDiscrete && { splits: (_, __, min, max) => this.#levels().filter((v) => v >= min && v <= max) }),
        },
      ],
      series: [
        {},
        { stroke: colour("accent"), width: 2, ...(isDiscrete && { paths: uPlot.paths.stepped?.({ align: 1 }) }) },
      ],
      hooks: { drawAxes: [(chart) => this.#drawLimits(chart)], setCursor: [() => this.#read()] },
    };
  }

  /** @param {number | null} min @param {number | null} max @returns {uPlot.Range.MinMax} */
  #range(min, max) {
    if (min === null || max === null) return [0, 1];
    const room = Math.max(0, LEAST_COUNTS * Math.abs(this.#field.scale ?? 0) - (max - min)) / 2;
    return uPlot.rangeNum(min - room, max + room, 0.1, true);
  }

  #levels = () => (this.#field.names ? Object.keys(this.#field.names).map(Number) : [0, 1]);

  /** Warning limits are dashed and alarm limits solid. @param {uPlot} chart */
  #drawLimits(chart) {
    const { ctx, bbox } = chart;
    for (const level of /** @type {const} */ (["warn", "alarm"])) {
      for (const limit of this.#field[level] ?? []) {
        const y = limit === null ? Number.NaN : chart.valToPos(limit, "y", true);
        if (!(y >= bbox.top && y <= bbox.top + bbox.height)) continue;
        ctx.save();
        ctx.strokeStyle = colour(level)();
        ctx.lineWidth = devicePixelRatio;
        ctx.setLineDash(level === "warn" ? [6, 6] : []);
        ctx.beginPath();
        ctx.moveTo(bbox.left, y);
        ctx.lineTo(bbox.left + bbox.width, y);
        ctx.stroke();
        ctx.restore();
      }
    }
  }
}
