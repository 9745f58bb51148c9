// Unpacks the steps of an exported page; web_page.py describes the format.

/** @import { Panel } from "../panels/assemble.js" */
/** @typedef {{title: string, svg: string}} ChartPicture */
/** @typedef {{parts: Record<string, any>, charts: ChartPicture[], seconds: number}} Step */
/** @typedef {{steps: Step[], opensAt: number, panel: (Panel & {isChart: boolean}) | null, liveView: string | null}} Recording */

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
  const { texts, steps, opensAt, panel, liveView } = JSON.parse(
    new TextDecoder().decode(new Uint8Array(buffer, 4, length)),
  );
  const heap = new Uint8Array(buffer, 4 + length);
  const values = texts.map((/** @type {string} */ text) => {
    const value = JSON.parse(text);
    return value.data ? { ...value, data: joinRuns(heap, value.data) } : value;
  });
  for (const step of steps) {
    for (const name of Object.keys(step.parts)) step.parts[name] = values[step.parts[name]];
    step.parts.heard = {};
    step.charts = step.charts.map((/** @type {number} */ place) => values[place]);
  }
  return { steps, opensAt, panel, liveView };
}
