/**
 * The shapes that the station sends: see LayoutJson.cs, ConsoleRoutes.cs and StationStatus.cs.
 *
 * @typedef {[number | null, number | null] | null} Range
 * @typedef {{ path: string, kind: string, plottable: boolean, unit: string | null, scale: number | null,
 *   label: string | null, decimals: number | null, warn: Range, alarm: Range,
 *   names: Record<string, string> | null }} Field
 * @typedef {{ name: string, staleAfter: number | null, counted: boolean, fields: Field[] }} Packet
 * @typedef {{ path: string, type: string, numeric: boolean, optional: boolean, choices: string[],
 *   unit: string | null, min: number | null, max: number | null, default: string | null }} Argument
 * @typedef {{ name: string, ports: string[], hazardous: boolean, emergency: boolean, requires: string | null,
 *   verify: string | null, arguments: Argument[] }} Command
 * @typedef {{ run: string, mode: "operator" | "spectator" | "replay", packets: Packet[], commands: Command[],
 *   constants: string[] }} Layout
 *
 * @typedef {{ type: string, time: string, port?: string, id?: number, payload?: string, name?: string,
 *   fields?: unknown, text?: string, state?: string, reason?: string, packet?: string, field?: string,
 *   request?: number, final?: boolean }} StationEvent
 * @typedef {{ state: string, reason?: string, device: string, bytes_in: number, noise_bytes: number, frames_in: number,
 *   bad_checksums: number, mismatches: number, frames_out: number, restarts: number, warning?: string,
 *   overruns?: number, framing_errors?: number, parity_errors?: number }} PortStatus
 * @typedef {{ received: number, lost: number, restarts: number, stale: boolean, age?: number, port?: string,
 *   payload?: string, fields?: unknown }} PacketStatus
 * @typedef {{ refusal?: string, active?: string, latched?: boolean, notice?: string,
 *   last?: StationEvent }} CommandStatus
 * @typedef {{ packet: string, field?: string, state: string }} Alarm
 * @typedef {Alarm & { worst?: number | string, since: string, count: number }} Unacknowledged
 * @typedef {{ time: string, ports: Record<string, PortStatus>, packets: Record<string, PacketStatus>, alarms: Alarm[],
 *   unacknowledged: Unacknowledged[], commands: Record<string, CommandStatus>, dropped: Record<string, number>,
 *   merges: Record<string, { ports: Record<string, { heard: number, only_heard: number }> }> }} Status
 * @typedef {{ run: string, now: number, last: number, status: Status, events: StationEvent[],
 *   plots: Record<string, [number, number | null][]> }} State
 */
export {};
