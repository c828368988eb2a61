/** @import { Argument, Command, CommandStatus, Layout, StationEvent, Status } from "./types.js" */
import { Confirmation } from "./confirmation.js";
import { find, make, show } from "./dom.js";
import { timeOfDay } from "./format.js";
import { post } from "./station.js";

/** A second press this soon is a bounce, and could toggle a valve back. */
const BOUNCE_MS = 500;

/** A form for each command. Emergency ones go in the header, which never scrolls away. */
export class Commands {
  #forms;

  /** @param {Layout} layout */
  constructor(layout) {
    this.#forms = layout.commands.map((command) => new CommandForm(command, layout.mode === "operator"));
    for (const isEmergency of [true, false]) {
      const forms = this.#forms.filter((form) => form.command.emergency === isEmergency);
      find(isEmergency ? "#emergency" : "#commands", HTMLElement).replaceChildren(...forms.map((form) => form.element));
    }
    find("#commands-card", HTMLElement).hidden = layout.commands.every((command) => command.emergency);
    find("#constants", HTMLElement).replaceChildren(...layout.constants.map((value) => make("option", { value })));
  }

  /** @param {Status} status @param {boolean} isLive */
  update(status, isLive) {
    for (const form of this.#forms) form.update(status.commands[form.command.name] ?? {}, isLive);
  }
}

class CommandForm {
  #button = make("button", { type: "submit", className: "order" });
  #cancel = make("button", { type: "button", className: "cancel", hidden: true }, "Cancel");
  #progress = make("p", { className: "progress", role: "status" });
  #refusal = make("p", { className: "refusal" });
  #confirmation = new Confirmation(this.#button);
  #inputs;
  #mayCommand;
  #isBlocked = true;
  #pressedAt = Number.NEGATIVE_INFINITY;

  /** What this page knows of its own request, until the station reports a step. */
  #note = { text: "", tone: "" };
  #lastStep = "";

  /** @param {Command} command @param {boolean} mayCommand */
  constructor(command, mayCommand) {
    this.command = command;
    this.#mayCommand = mayCommand;
    this.#inputs = command.arguments.map(inputFor);
    this.#button.append(command.name);
    this.#button.title = `Sends on ${command.ports.join(", ")}${command.verify ? `; verified by ${command.verify}` : ""}`;
    this.#cancel.ariaLabel = `Cancel ${command.name}`;
    const cancel = () => this.#post({ cancel: command.name, by: "console" });
    this.#cancel.onclick = command.emergency ? () => this.#confirmation.ask(`Cancel ${command.name}`, cancel) : cancel;
    const labels = this.#inputs.map((input) => make("label", {}, input.name, input));
    const outcome = make("div", { className: "outcome" }, this.#progress);
    this.element = make(
      "form",
      { className: "command", ariaLabel: command.name, autocomplete: "off" },
      make("div", { className: "request" }, this.#button, ...labels),
      make("div", { className: "answer" }, outcome, this.#cancel, this.#confirmation.element),
    );
    this.element.classList.toggle("hazardous", command.hazardous);

    // A guard takes more words than fit beside a button.
    (command.requires && !command.emergency ? this.element : outcome).append(this.#refusal);
    this.element.oninput = () => this.#confirmation.withdraw();
    this.element.onkeydown = (key) => !(key.repeat && key.key === "Enter");
    this.element.onsubmit = (event) => {
      event.preventDefault();
      this.#press();
    };
  }

  /** @param {CommandStatus} status @param {boolean} isLive */
  update({ refusal, active, latched, notice, last }, isLive) {
    // An emergency command is always tried: what this page knows may be out of date.
    this.#isBlocked = !this.#mayCommand || (!this.command.emergency && (!isLive || refusal !== undefined));
    if (this.#isBlocked) this.#confirmation.withdraw();
    this.#button.ariaDisabled = `${this.#isBlocked}`;
    this.#cancel.hidden = !((active || latched || notice) && this.#mayCommand);

    const step = JSON.stringify(last ?? "");
    if (step !== this.#lastStep) this.#note = { text: "", tone: "" };
    this.#lastStep = step;
    const { text, tone } = this.#note.text || !last ? this.#note : describe(last, isLive);
    const makesRoom = tone === "good" && refusal !== undefined && !this.command.requires;
    show(this.#progress, makesRoom ? "" : text, tone);

    const guard = this.command.requires ? `Ready: ${this.command.requires}` : "";
    show(this.#refusal, !isLive ? "" : refusal ? `Not now: ${refusal}` : guard);
    this.element.title = `${text}\n${this.#refusal.textContent}`.trim();
  }

  #press() {
    const { name, hazardous, emergency } = this.command;
    const isBounce = !emergency && !hazardous && performance.now() - this.#pressedAt < BOUNCE_MS;
    if (this.#isBlocked || isBounce) return;
    this.#pressedAt = performance.now();
    const given = this.#inputs.filter((input) => input.value !== "" || input.dataset.mayBeEmpty);
    const values = Object.fromEntries(given.map((input) => [input.name, input.value]));
    const request = { command: name, values, by: "console" };
    if (hazardous) this.#confirmation.ask(`Confirm ${name}`, () => this.#post({ ...request, confirm: true }));
    else this.#post(request);
  }

  /** @param {object} request */
  async #post(request) {
    this.#note = { text: "asking the station", tone: "busy" };
    show(this.#progress, this.#note.text, this.#note.tone);
    const fault = await post("api/send", request, this.command.emergency && "command" in request);
    if (fault) this.#note = { text: fault, tone: "alarm" };
  }
}

/** @param {StationEvent} step @param {boolean} isLive */
function describe({ state, final, reason, time }, isLive) {
  if (!final && !isLive) return { text: `unknown; was ${state} ${timeOfDay(time)}`, tone: "warn" };
  const tone = !final
    ? "busy"
    : state === "sent" || state === "verified"
      ? "good"
      : state === "cancelled"
        ? "warn"
        : "alarm";
  const words = state === "sent" && !final ? "sent, waiting" : state;
  return { text: `${words} ${timeOfDay(time)}${reason ? `: ${reason}` : ""}`, tone };
}

/** Nothing is chosen beforehand: a value that is sent is one that the operator gave. @param {Argument} argument */
function inputFor({ path, type, numeric, optional, choices, unit, min, max, default: usual }) {
  if (choices.length > 0) {
    const options = ["", ...choices].map((value) => make("option", { value }, value || (usual ? `(${usual})` : "")));
    return make("select", { name: path, required: !optional }, ...options);
  }
  const range = min === null && max === null ? type : `${min ?? ""}…${max ?? ""}`;
  const placeholder = `${usual ?? range} ${unit ?? ""}`.trim();
  const input = make("input", { name: path, placeholder, required: numeric && !optional, spellcheck: false });
  input.autocapitalize = "off";
  if (numeric) input.setAttribute("list", "constants");
  else if (!optional) input.dataset.mayBeEmpty = "yes";
  return input;
}
