// Unpacks the steps of an exported page; web_page.py describes the format.

import { frameReader } from "../wire.js";

/** @import { Panel } from "../panels/assemble.js" */
/** @import { Frame } from "../types.js" */
/** @typedef {{title: string, svg: string}} ChartPicture */
/** @typedef {{frame: Frame, charts: ChartPicture[], seconds: number}} Step */
/**
 * @typedef {object} Live How a page carries on from its recording; see `_live` in web_page.py.
 * @property {string} view
 * @property {number[]} picks
 * @property {string[]} layers
 * @property {boolean} hidesDensity
 */
/** @typedef {{steps: Step[], opensAt: number, panel: (Panel & {isChart: boolean}) | null, live: Live | null}} Recording */

/**
 * @param {Uint8Array} heap
 * @param {[number, number][]} runs
 */
function joinRuns(heap, runs) {
  const joined = new Uint8Array(runs.reduce((sum, [start, end]) => sum + end - start, 0));
  let at = 0;
  for (const [start, end] of runs) {
    joined.set(heap.subarray(start, end), at);
    at += end - start;
  }
  return joined;
}

/**
 * @param {string} packed
 * @returns {Promise<Recording>}
 */
export async function unpack(packed) {
  const zipped = new Blob([Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0))]);
  const buffer = await new Response(zipped.stream().pipeThrough(new DecompressionStream("gzip"))).arrayBuffer();
  const length = new DataView(buffer).getUint32(0, true);
  const { texts, steps, opensAt, panel, live } = JSON.parse(
    new TextDecoder().decode(new Uint8Array(buffer, 4, length)),
  );
  const heap = new Uint8Array(buffer, 4 + length);
  const values = texts.map((/** @type {string} */ text) => {
    const value = JSON.parse(text);
    return value.data ? { ...value, data: joinRuns(heap, value.data) } : value;
  });
  const frameOf = frameReader();
  /** @type {(step: {parts: Record<string, number>, charts: number[], seconds: number}) => Step} */
  const unpackStep = ({ parts, charts, seconds }) => ({
    frame: frameOf(Object.fromEntries(Object.entries(parts).map(([name, place]) => [name, values[place]]))),
    charts: charts.map((place) => values[place]),
    seconds,
  });
  return { steps: steps.map(unpackStep), opensAt, panel, live };
}
