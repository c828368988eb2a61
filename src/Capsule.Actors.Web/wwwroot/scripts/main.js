/** @import { Layout, State } from "./types.js" */
import { Commands } from "./commands.js";
import { find, show } from "./dom.js";
import { Header } from "./header.js";
import { Plots } from "./plots.js";
import { Ports } from "./ports.js";
import { getLayout, getState, hasToken, NeedsToken, setToken } from "./station.js";
import { Telemetry } from "./telemetry.js";
import { Traffic } from "./traffic.js";

const ASK_EVERY_MS = 200;
const LOST_AFTER_MS = 2000;

const header = new Header();
const traffic = new Traffic();

/** The panels for one run of the station. A restart may bring other packets and commands, so all are made anew. */
class View {
  /** @type {State | null} */
  #state = null;
  #askedAt = 0;

  /** @param {Layout} layout */
  constructor(layout) {
    this.layout = layout;
    this.plots = new Plots(layout);
    this.telemetry = new Telemetry(layout, this.plots);
    this.commands = new Commands(layout);
    this.ports = new Ports(layout);
  }

  /** @returns {Promise<boolean>} False if another run answered. */
  async refresh() {
    const [askedAt, after, plots] = [performance.now(), this.#state?.last ?? 0, this.plots.request()];
    const state = await getState([["after", `${after}`], ...plots.query]);
    if (state.run !== this.layout.run) return false;
    [this.#state, this.#askedAt] = [state, askedAt];
    plots.take(state);
    header.onEvents(state.events);
    traffic.add(state.events, after ? state.last - after - state.events.length : 0);
    this.ports.update(state);
    return true;
  }

  /** An answer is as old as its question, so one that was held up is not taken for live. */
  get isOverdue() {
    return this.#state !== null && performance.now() - this.#askedAt > LOST_AFTER_MS;
  }

  /** @param {boolean} isLive */
  draw(isLive) {
    const silence = isLive ? 0 : (performance.now() - this.#askedAt) / 1000;
    if (!isLive) header.showLost(this.#state && silence, this.layout);
    if (!this.#state) return;
    if (isLive) header.showLive(this.#state.status, this.layout);
    this.telemetry.update(this.#state.status, silence);
    this.commands.update(this.#state.status, isLive);

    // The end of a replay stays on screen to be looked at.
    this.plots.draw(this.#state.now + (this.layout.mode === "replay" ? 0 : silence));
  }
}

/** @type {View | null} */
let view = null;
let isLocked = false;

async function refresh() {
  if (await view?.refresh()) return;
  const layout = await getLayout();
  view?.plots.destroy();
  find("main", HTMLElement).hidden = false;
  find("#sign-out", HTMLElement).hidden = !hasToken();
  view = new View(layout);
  await view.refresh();
}

async function follow() {
  try {
    await refresh();
    view?.draw(!view.isOverdue);
  } catch (error) {
    if (error instanceof NeedsToken) return askForToken();
    if (view) view.draw(false);
    else header.showLost(null);
  }
  setTimeout(follow, ASK_EVERY_MS);
}

function askForToken() {
  const [form, input] = [find("#sign-in", HTMLFormElement), find("#token", HTMLInputElement)];
  isLocked = true;
  header.showLocked();
  show(find("#token-fault", HTMLElement), hasToken() ? "The station does not know that token." : "");
  find("main", HTMLElement).hidden = true;
  form.hidden = false;
  input.focus();
  form.onsubmit = (event) => {
    event.preventDefault();
    setToken(input.value);
    view?.plots.destroy();
    [view, isLocked, form.hidden, input.value] = [null, false, true, ""];
    follow();
  };
}

// A link may carry the token after '#', which no server or proxy sees. It is then taken out of the address bar.
const linked = /^#token=(.+)/.exec(location.hash)?.[1];
if (linked) {
  setToken(new URLSearchParams(`token=${linked.replaceAll("+", "%2B")}`).get("token") ?? "");
  history.replaceState(null, "", location.pathname);
}

find("#sign-out", HTMLElement).onclick = () => {
  setToken("");
  location.reload();
};

// A request that hangs says nothing, so the silence is watched too.
setInterval(() => !isLocked && view?.isOverdue && view.draw(false), ASK_EVERY_MS);
follow();
