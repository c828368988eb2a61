/** @import { StationEvent } from "./types.js" */
import { find, make, show } from "./dom.js";
import { count, fieldsText, hex, printable, timeOfDay } from "./format.js";

/** Of each kind, so that frames do not push out a line of text. */
const KEPT = 1000;
const SHOWN = 150;
const BAD_STATES = ["down", "alarm", "refused", "failed", "expired", "unverified"];

/** @typedef {{ order: number, kind: string, event: StationEvent }} Entry */

/** The log, newest first. It outlives a restart of the station. */
export class Traffic {
  #list = find("#traffic", HTMLElement);
  #filter = find("#filter", HTMLInputElement);
  #kind = find("#kind", HTMLSelectElement);
  #hex = find("#hex", HTMLButtonElement);
  #hold = find("#hold", HTMLButtonElement);
  /** @type {Map<string, Entry[]>} */
  #kept = new Map();
  /** What was there when the log was paused, which can still be filtered. @type {Entry[] | null} */
  #held = null;
  #order = 0;
  #skipped = 0;

  constructor() {
    this.#filter.oninput = this.#kind.onchange = () => this.#redraw();
    for (const toggle of [this.#hex, this.#hold]) {
      toggle.onclick = () => {
        toggle.ariaPressed = `${toggle.ariaPressed !== "true"}`;
        this.#held = this.#hold.ariaPressed === "true" ? (this.#held ?? this.#all()) : null;
        this.#redraw();
      };
    }
  }

  /** @param {StationEvent[]} events @param {number} skipped How many more there were. */
  add(events, skipped) {
    const entries = events.map((event) => ({ order: this.#order++, kind: kindOf(event), event }));
    for (const entry of entries) {
      const kept = this.#kept.get(entry.kind) ?? [];
      if (kept.push(entry) > KEPT) kept.shift();
      this.#kept.set(entry.kind, kept);
    }
    this.#skipped += skipped;
    if (!this.#held) this.#prepend(entries);
    this.#explain();
  }

  #all = () => [...this.#kept.values()].flat().sort((a, b) => a.order - b.order);

  #redraw() {
    this.#list.replaceChildren();
    this.#prepend(this.#held ?? this.#all());
    this.#explain();
  }

  /** @param {Entry[]} entries */
  #prepend(entries) {
    const words = this.#filter.value.toLowerCase().split(/\s+/);
    const rows = [];
    for (const { kind, event } of entries.toReversed()) {
      if (rows.length === SHOWN) break;
      if (this.#kind.value && this.#kind.value !== kind) continue;
      const cells = [timeOfDay(event.time, 3), event.port ?? "", ...describe(event, this.#hex.ariaPressed === "true")];
      const line = cells.join(" ").toLowerCase();
      if (!words.every((word) => line.includes(word))) continue;
      const className = isBad(event) ? `${kind} bad` : kind;
      rows.push(make("li", { className }, ...cells.map((cell) => make("span", {}, printable(cell)))));
    }
    this.#list.prepend(...rows);
    while (this.#list.children.length > SHOWN) this.#list.lastElementChild?.remove();
  }

  #explain() {
    const sample = this.#skipped
      ? `This log left out ${count(this.#skipped)} events to keep up; the station decoded them all.`
      : "";
    show(find("#traffic-hint", HTMLElement), this.#held ? "Paused. The station is still receiving." : sample);
  }
}

/** @param {StationEvent} event */
const kindOf = ({ type }) => (["packet", "text", "mismatch"].includes(type) ? type : "event");

/** @param {StationEvent} event */
const isBad = ({ type, state }) => type === "mismatch" || type === "error" || BAD_STATES.includes(`${state}`);

/** @param {StationEvent} event @param {boolean} asHex @returns {[string, string]} */
function describe(event, asHex) {
  const id = event.id === undefined ? "" : `0x${event.id.toString(16).padStart(2, "0")}`;
  switch (event.type) {
    case "packet":
      return [(asHex ? id : event.name) ?? id, event.fields && !asHex ? fieldsText(event.fields) : hex(event.payload)];
    case "text":
    case "question":
      return [event.type, `${event.text}`];
    case "mismatch":
      return ["mismatch", `${id} ${event.reason}: ${hex(event.payload)}`];
    default: {
      const subject = [event.name, event.packet, event.field, id].filter(Boolean).join(".");
      return [event.type, [`${subject} ${event.state ?? ""}`.trim(), event.reason].filter(Boolean).join(": ")];
    }
  }
}
