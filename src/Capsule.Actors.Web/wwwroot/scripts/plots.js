/** @import { Layout, State } from "./types.js" */
import { find, memory, show } from "./dom.js";
import { Plot } from "./plot.js";

const MAX_PLOTS = 12;
const COUNTING = /[._](t|time|ms|millis|id|seq|count|counter)(_|$)/i;

/** The plots that the operator has chosen, on one time axis. */
export class Plots {
  #list = find("#plots", HTMLElement);
  #span = find("#span", HTMLSelectElement);
  /** @type {Map<string, Plot>} */
  #plots = new Map();
  #fields;

  /** The number of the last event whose samples are here. A new plot starts all again, for its history. */
  #after = 0;
  #edition = 0;

  /** @param {Layout} layout */
  constructor(layout) {
    const each = layout.packets.map((packet) =>
      packet.fields
        .filter((f) => f.plottable)
        .map((field) => ({ name: `${packet.name}.${field.path}`, packet, field })),
    );
    this.#fields = new Map(each.flat().map((entry) => [entry.name, entry]));
    this.#span.value = memory.get("span") ?? "60";
    this.#span.onchange = () => memory.set("span", this.#span.value);

    // Until there is a choice, the first measurement of each packet shows what plots are for.
    // Where nothing has a unit, as with a sniffed device, any field will do that does not just count.
    const measured = each.flatMap((entries) => entries.find((entry) => entry.field.unit)?.name ?? []);
    const others = [...this.#fields.keys()].filter((name) => !COUNTING.test(name));
    const suggested = (measured.length > 0 ? measured : others).slice(0, 3);
    const chosen = memory.get("plots")?.split(" ");

    // A choice of which nothing is left was made for another station. An empty one was meant.
    const stands = chosen?.some((name) => name === "" || this.#fields.has(name));
    for (const name of chosen && stands ? chosen : suggested) this.#add(name);
    this.#explain();
  }

  /** @param {string} name */
  has = (name) => this.#plots.has(name);

  /** @param {string} name */
  toggle(name) {
    this.#plots.get(name)?.destroy();
    if (!this.#plots.delete(name)) this.#add(name);
    this.#plots.get(name)?.reveal();
    memory.set("plots", [...this.#plots.keys()].join(" "));
    this.#explain();
  }

  /** What to ask the station for, and what to do with its answer. */
  request() {
    const [edition, after] = [this.#edition, this.#after];
    return {
      query: [["plots-after", `${after}`], ...[...this.#plots.keys()].map((name) => ["plot", name])],
      /** @param {State} state */
      take: (state) => {
        if (edition !== this.#edition) return;
        this.#after = state.last;
        for (const [name, plot] of this.#plots) plot.add(state.plots[name] ?? [], after === 0);
      },
    };
  }

  /** @param {number} now */
  draw(now) {
    for (const plot of this.#plots.values()) plot.draw(now, Number(this.#span.value) || 60);
  }

  destroy() {
    for (const plot of this.#plots.values()) plot.destroy();
  }

  /** @param {string} name */
  #add(name) {
    const entry = this.#fields.get(name);
    if (!entry || this.has(name) || this.#plots.size >= MAX_PLOTS) return;
    this.#plots.set(name, new Plot(this.#list, name, entry.packet, entry.field, () => this.toggle(name)));
    this.#after = 0;
    this.#edition++;
  }

  #explain() {
    const full = this.#plots.size >= MAX_PLOTS;
    show(find("#plots-hint", HTMLElement), full ? "Close a plot to add another." : "Click any number to plot it.");
    find("#plots-card", HTMLElement).hidden = this.#fields.size === 0;
  }
}
