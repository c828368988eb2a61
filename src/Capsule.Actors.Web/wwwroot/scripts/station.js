/** @import { Layout, State, StationEvent } from "./types.js" */
import { memory } from "./dom.js";

/** After this long, a request is given up, so that the browser cannot send it late. */
const PATIENCE_MS = 3000;

export class NeedsToken extends Error {}

let token = memory.get("token", "sessionStorage") ?? "";

/** The latest state's run and moment, by which the station knows an order that was held up. */
let seen = "";

export const hasToken = () => token !== "";

/** It is kept for this tab alone. @param {string} value */
export function setToken(value) {
  token = value.replace(/[^!-~]/g, "");
  memory.set("token", token, "sessionStorage");
}

/** @param {string} path @param {RequestInit} [request] */
const call = (path, request) =>
  fetch(path, {
    ...request,
    headers: { ...request?.headers, ...(token && { Authorization: `Bearer ${token}` }) },
    signal: AbortSignal.timeout(PATIENCE_MS),
  });

/** @param {string} path */
async function get(path) {
  const response = await call(path);
  if (response.status === 401) throw new NeedsToken();
  if (!response.ok) throw new Error(`${path} gave ${response.status}`);
  return response.json();
}

/** @returns {Promise<Layout>} */
export const getLayout = () => get("console/layout");

/** @param {string[][]} query @returns {Promise<State>} */
export async function getState(query) {
  const state = await get(`console/state?${new URLSearchParams(query)}`);
  seen = `${state.run} ${state.now}`;
  return state;
}

/**
 * Does not wait for a command's outcome, which comes with the state: a browser has few connections, and an abort must
 * find one free.
 * @param {string} path
 * @param {object} [body]
 * @param {boolean} [isBetterLate] Whether it should be followed even if it is held up on its way.
 * @returns {Promise<string | null>} What went wrong, unless the state will say it.
 */
export async function post(path, body = {}, isBetterLate = false) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const headers = {
    "Content-Type": "application/json",
    "Idempotency-Key": key,
    Prefer: "respond-async",
    ...(!isBetterLate && { "Capsule-Seen": seen }),
  };
  try {
    const response = await call(path, { method: "POST", headers, body: JSON.stringify(body) });
    /** @type {StationEvent | null} */
    const event = response.ok ? null : await response.json();
    return event?.type === "error" ? `${event.reason}` : null;
  } catch {
    return "no answer: it may not have reached the station";
  }
}
