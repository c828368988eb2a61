/** @import { Field, Layout, Packet, PacketStatus, Range, Status } from "./types.js" */
/** @import { Plots } from "./plots.js" */
import { find, make, show } from "./dom.js";
import { count, duration, hex, valueAt, valueText } from "./format.js";
import { UnacknowledgedCard } from "./unacknowledged.js";

/** A card for each packet, with its latest values and their age. */
export class Telemetry {
  #cards;
  #unacknowledged;

  /** @param {Layout} layout @param {Plots} plots */
  constructor(layout, plots) {
    this.#cards = layout.packets.map((packet) => new PacketCard(packet, plots));
    this.#unacknowledged = new UnacknowledgedCard(layout.mode === "operator");
    const none = make("p", { className: "card hint" }, "No packets are defined. Frames show under Traffic.");
    find("#telemetry", HTMLElement).replaceChildren(
      ...(this.#cards.length ? this.#cards.map((c) => c.element) : [none]),
      this.#unacknowledged.element,
    );
  }

  /** @param {Status} status @param {number} silence Seconds since the station was lost, by which all is older. */
  update(status, silence) {
    this.#unacknowledged.update(status.unacknowledged);
    for (const card of this.#cards) {
      const { name } = card.packet;
      const alarms = status.alarms.filter((alarm) => alarm.packet === name);
      const packet = status.packets[name];
      if (packet) card.update(packet, new Map(alarms.map((alarm) => [alarm.field, alarm.state])), silence);
    }
  }
}

class PacketCard {
  #age = make("span", { className: "badge age" });
  #counters = make("p", { className: "hint" });
  #payload = make("p", { className: "payload" });
  #rows;
  #plots;

  /** @param {Packet} packet @param {Plots} plots */
  constructor(packet, plots) {
    this.packet = packet;
    this.#plots = plots;
    this.#rows = packet.fields.map((field) => rowFor(`${packet.name}.${field.path}`, field, plots));
    this.element = make(
      "section",
      { className: "card packet", ariaLabel: packet.name },
      make("div", { className: "head" }, make("h2", {}, packet.name), this.#age),
      ...(this.#rows.length ? this.#rows.map((row) => row.element) : [this.#payload]),
      this.#counters,
    );
  }

  /** @param {PacketStatus} status @param {Map<string | undefined, string>} alarms @param {number} silence */
  update(status, alarms, silence) {
    const isStale = status.stale || silence > 0;
    const age = status.age === undefined ? null : duration(status.age + silence);
    show(this.#age, age === null ? "never heard" : isStale ? `stale, ${age} old` : age, age && !isStale ? "" : "stale");
    this.element.classList.toggle("stale", isStale);
    show(this.#payload, hex(status.payload));
    for (const { name, field, element, value, flag } of this.#rows) {
      const alarm = alarms.get(field.path) ?? "";
      show(value, valueText(valueAt(status.fields, field.path), field));
      show(flag, alarm, alarm);
      element.dataset.alarm = alarm;
      if (field.plottable) element.ariaPressed = `${this.#plots.has(name)}`;
    }

    const loss = this.packet.counted ? `, ${count(status.lost)} lost` : "";
    const restarts = status.restarts ? `, sender restarted ${status.restarts}×` : "";
    show(
      this.#counters,
      `${count(status.received)} received${status.port ? ` on ${status.port}` : ""}${loss}${restarts}`,
    );
  }
}

/** @param {string} name @param {Field} field @param {Plots} plots */
function rowFor(name, field, plots) {
  const [value, flag] = [make("span", { className: "value" }), make("span", { className: "badge" })];
  const element = field.plottable ? make("button", { type: "button", onclick: () => plots.toggle(name) }) : make("div");
  element.className = "field";
  element.dataset.name = name;
  element.title = [name, limits("warn", field.warn), limits("alarm", field.alarm)].filter(Boolean).join("\n");
  element.append(
    make("span", { className: "name" }, field.label ?? field.path),
    flag,
    value,
    make("span", { className: "unit" }, field.unit ?? ""),
  );
  return { name, field, element, value, flag };
}

/** @param {string} level @param {Range} range */
const limits = (level, range) => range && `${level} outside ${range[0] ?? "−∞"} to ${range[1] ?? "∞"}`;
