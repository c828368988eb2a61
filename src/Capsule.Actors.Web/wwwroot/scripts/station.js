/** @import { Layout, State, StationEvent } from "./types.js" */
import { memory } from "./dom.js";

/** After this long, a request is given up, so that the browser cannot send it late. */
const PATIENCE_MS = 3000;

export class NeedsToken extends Error {}

let token = memory.get("token", "sessionStorage") ?? "";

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
export const getState = (query) => get(`console/state?${new URLSearchParams(query)}`);

/**
 * Does not wait for a command's outcome, which comes with the state: a browser has few connections, and an abort must
 * find one free.
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<string | null>} What went wrong, unless the state will say it.
 */
export async function post(path, body = {}) {
  const key = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const headers = { "Content-Type": "application/json", "Idempotency-Key": key, Prefer: "respond-async" };
  try {
    const response = await call(path, { method: "POST", headers, body: JSON.stringify(body) });
    /** @type {StationEvent | null} */
    const event = response.ok ? null : await response.json();
    return event?.type === "error" ? `${event.reason}` : null;
  } catch {
    return "no answer: it may not have reached the station";
  }
}
