/** @import { Field } from "./types.js" */

/** A device's text, unable to hide or reorder what stands beside it. @param {string} text */
export const printable = (text) =>
  text.replace(
    /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu,
    (letter) => `\\u${letter.codePointAt(0)?.toString(16).padStart(4, "0")}`,
  );

/** @param {string} time ISO 8601 @param {number} [decimals] */
export const timeOfDay = (time, decimals = 0) => time.slice(11, decimals ? 20 + decimals : 19);

/** @param {string} [payload] */
export const hex = (payload = "") => payload.replace(/(..)(?=.)/g, "$1 ");

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min` : `${Math.floor(seconds / 3600)} h`;
}

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {number} value */
export const count = (value) => (value < 10000 ? `${Math.round(value)}` : compact.format(value));

/**
 * A scaled field shows the digits that one count of it changes, so that its width stays still.
 * @param {unknown} value
 * @param {Field} [field]
 * @returns {string}
 */
export function valueText(value, field) {
  if (value === null || value === undefined) return "–";
  if (Array.isArray(value)) return `[${value.map((item) => valueText(item, field)).join(", ")}]`;
  if (typeof value === "object") return `{${fieldsText(value)}}`;
  if (typeof value !== "number") return printable(`${value}`);
  if (typeof field?.decimals === "number") return value.toFixed(field.decimals);
  if (field?.scale && !Number.isInteger(field.scale) && Math.abs(value) < 1e15) {
    const least = Math.min(12, Math.max(1, Math.ceil(-Math.log10(Math.abs(field.scale)) - 1e-9)));
    return value.toFixed(Number(field.scale.toFixed(least)) === field.scale ? least : least + 1);
  }
  return Number.isInteger(value) ? `${value}` : `${Number(value.toPrecision(10))}`;
}

/** @param {object} fields */
export const fieldsText = (fields) =>
  Object.entries(fields)
    .map(([name, value]) => `${name}=${valueText(value)}`)
    .join(" ");

/** The value at a path such as `wind.speed` or `load[1]`. @param {unknown} fields @param {string} path */
export const valueAt = (fields, path) => (path.match(/[^.[\]]+/g) ?? []).reduce(memberOf, fields);

/** A name within a list of structs gives that member of each. @param {unknown} value @param {string} key */
const memberOf = (value, key) =>
  Array.isArray(value) && Number.isNaN(Number(key)) ? value.map((item) => Object(item)[key]) : Object(value)[key];
