/** @import { Unacknowledged } from "./types.js" */
import { find, make, show } from "./dom.js";
import { timeOfDay, valueText } from "./format.js";
import { post } from "./station.js";

/** The alarms that nobody has acknowledged: a card, and their number in the header, which leads to it. */
export class UnacknowledgedCard {
  #count = find("#unacknowledged", HTMLElement);
  #fault = make("p", { className: "hint" });
  /** Rows are kept, so that a button stays under the pointer. @type {Map<string, HTMLElement>} */
  #rows = new Map();
  #list = make("div");
  #mayAcknowledge;

  element = make(
    "section",
    { className: "card", ariaLabel: "Unacknowledged alarms", hidden: true },
    make("div", { className: "head" }, make("h2", {}, "Unacknowledged")),
    this.#list,
    this.#fault,
  );

  /** @param {boolean} mayAcknowledge */
  constructor(mayAcknowledge) {
    this.#mayAcknowledge = mayAcknowledge;
    this.#count.onclick = () => this.element.scrollIntoView({ block: "center" });
  }

  /** @param {Unacknowledged[]} alarms */
  update(alarms) {
    this.element.hidden = this.#count.hidden = !alarms.length;
    show(this.#count, `⚠ ${alarms.length}`);
    const byName = new Map(
      alarms.map((alarm) => [alarm.field ? `${alarm.packet}.${alarm.field}` : alarm.packet, alarm]),
    );
    for (const [name, text] of this.#rows) {
      if (!byName.has(name) && this.#rows.delete(name)) text.parentElement?.remove();
    }
    for (const [name, { state, worst, since, count }] of byName) {
      const value = worst === undefined ? "" : `, worst ${valueText(worst)}`;
      show(this.#rows.get(name) ?? this.#add(name), `${name} ${state} ${count}× since ${timeOfDay(since)}${value}`);
    }
  }

  /** @param {string} name */
  #add(name) {
    const text = make("span");
    const button = make("button", { type: "button", hidden: !this.#mayAcknowledge }, "Acknowledge");
    button.onclick = async () => show(this.#fault, (await post("api/send", { acknowledge: name })) ?? "");
    this.#list.append(make("p", {}, text, " ", button));
    this.#rows.set(name, text);
    return text;
  }
}
