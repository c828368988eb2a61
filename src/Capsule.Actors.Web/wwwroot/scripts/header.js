/** @import { Layout, StationEvent, Status } from "./types.js" */
import { find, make, memory, show } from "./dom.js";
import { duration, printable, timeOfDay } from "./format.js";
import { PORT_TONES } from "./ports.js";

const MODES = { operator: "live", spectator: "watching", replay: "replay" };
const WORST_FIRST = ["alarm", "stale", "warn", "good"];

/** What must be seen without scrolling: the link to the station, and all that is wrong. */
export class Header {
  #alarms = find("#alarms", HTMLElement);
  #shown = "";
  /** The latest error, such as a full disk, which stays until it is dismissed. */
  #error = "";

  constructor() {
    const button = find("#theme", HTMLElement);
    /** @param {string} theme */
    const apply = (theme) => {
      document.documentElement.dataset.theme = theme;
      button.textContent = theme === "dark" ? "Light" : "Dark";
      return theme;
    };
    apply(memory.get("theme") ?? (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"));
    button.onclick = () =>
      memory.set("theme", apply(document.documentElement.dataset.theme === "dark" ? "light" : "dark"));
  }

  /** @param {StationEvent[]} events */
  onEvents(events) {
    const error = events.findLast((event) => event.type === "error");
    if (error) this.#error = printable(`${timeOfDay(error.time)} ${error.reason}`);
  }

  /** @param {Status} status @param {Layout} layout */
  showLive(status, layout) {
    this.#link("live", "", "");
    show(find("#mode", HTMLElement), MODES[layout.mode], layout.mode === "replay" ? "busy" : "good");
    show(find("#clock", HTMLElement), `${timeOfDay(status.time)} UTC`);

    const troubles = troublesOf(status, layout);
    document.title = troubles.length ? `(${troubles.length}) Capsule` : "Capsule";
    const key = JSON.stringify([troubles, this.#error]);
    if (key === this.#shown) return;
    this.#shown = key;
    const items = (troubles.length || this.#error ? troubles : [{ text: "no alarms", tone: "good" }]).map((trouble) => {
      const item = make("li", { className: "badge" });
      show(item, trouble.text, trouble.tone);
      return item;
    });
    this.#alarms.replaceChildren(...items, ...(this.#error ? [this.#errorItem()] : []));
  }

  /** @param {number | null} silence Seconds since the station answered, if it ever has. @param {Layout} [layout] */
  showLost(silence, layout) {
    const words =
      layout?.mode === "replay" ? "The replay has ended or is out of reach" : "No connection to the station";
    this.#link(
      "lost",
      words,
      silence === null ? "Trying again." : `Nothing here is live. Last heard ${duration(silence)} ago.`,
    );
    show(find("#mode", HTMLElement), "offline", "alarm");
    document.title = "OFFLINE – Capsule";
  }

  showLocked() {
    this.#link("locked", "", "");
    show(find("#mode", HTMLElement), "locked", "stale");
    document.title = "Capsule";
  }

  /** @param {string} state @param {string} words @param {string} detail */
  #link(state, words, detail) {
    document.body.dataset.link = state;
    show(find("#link strong", HTMLElement), words);
    show(find("#link span", HTMLElement), detail);
  }

  #errorItem() {
    const dismiss = make("button", { type: "button", ariaLabel: "Dismiss the error" }, "×");
    dismiss.onclick = () => {
      this.#error = "";
    };
    const item = make("li", { className: "badge error", title: this.#error }, make("span", {}, this.#error), dismiss);
    item.dataset.tone = "alarm";
    return item;
  }
}

/** @param {Status} status @param {Layout} layout */
const troublesOf = ({ ports, alarms, packets, commands }, layout) =>
  [
    ...Object.entries(commands)
      .filter(([, { latched, notice }]) => latched || notice)
      .map(([name, { notice }]) => ({ text: notice ?? `${name} is latched`, tone: "alarm" })),
    ...Object.entries(ports)
      .filter(([, port]) => port.state !== "open")
      .map(([name, port]) => ({ text: `port ${name} ${port.state}`, tone: PORT_TONES[port.state] ?? "alarm" })),
    ...alarms.map(({ packet, field, state }) => ({
      text: `${packet}${field ? `.${field}` : ""} ${state}`,
      tone: state,
    })),
    ...layout.packets
      .filter(({ name, staleAfter }) => staleAfter !== null && packets[name]?.age === undefined)
      .map(({ name }) => ({ text: `${name} never heard`, tone: "stale" })),
  ].sort((a, b) => WORST_FIRST.indexOf(a.tone) - WORST_FIRST.indexOf(b.tone));
