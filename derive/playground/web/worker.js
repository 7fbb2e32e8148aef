// Runs the Python package. A message is a question in JSON, and gets one answer.

/**
 * @typedef {object} Pyodide
 * @property {(data: ArrayBuffer, format: string, options: object) => void} unpackArchive
 * @property {(code: string) => (question: string) => string} runPython
 */

const START = `
import sys
sys.path.insert(0, "/packages")
from derive.cli.main import invoke
from derive.playground.jobs import answer
lambda question: answer(question, invoke)
`;

/** @param {string} name */
const here = (name) => new URL(name, import.meta.url).href;

/** @param {import("./engine.js").Report} report */
const tell = (report) => postMessage(report);

async function load() {
  const download = fetch;
  /** @type {import("./engine.js").Manifest} */
  const { bytes, lock } = await (await download(here("manifest.json"))).json();
  let arrived = 0;

  /** @param {string} name */
  async function counted(name) {
    const { ok, status, body } = await download(here(name));
    if (!ok || !body) throw new Error(`${name} did not arrive (status ${status})`);
    const counter = new TransformStream({
      transform(chunk, onward) {
        arrived += chunk.length;
        tell({ progress: arrived / bytes });
        onward.enqueue(chunk);
      },
    });
    const stream = body.pipeThrough(counter);
    const isPacked = name.endsWith(".bin");
    return new Response(
      isPacked ? stream.pipeThrough(new DecompressionStream("gzip")) : stream,
    ).arrayBuffer();
  }

  const [wasm, library, packages, { loadPyodide }, glue] = await Promise.all([
    counted("pyodide.wasm.bin"),
    counted("python_stdlib.zip"),
    counted("derive-packages.zip"),
    import(here("pyodide.js")),
    import(here("pyodide.asm.js")),
  ]);
  // Pyodide asks for these two by name. They came ahead, so that their progress could be shown.
  globalThis.fetch = async (url) =>
    String(url).endsWith(".wasm")
      ? new Response(wasm, { headers: { "Content-Type": "application/wasm" } })
      : new Response(library);
  /** @type {Pyodide} */
  const pyodide = await loadPyodide({
    indexURL: here("."),
    packageBaseUrl: here("."),
    lockFileContents: lock,
    createPyodideModule: glue.default,
  });
  globalThis.fetch = download;
  pyodide.unpackArchive(packages, "zip", { extractDir: "/packages" });
  return pyodide.runPython(START);
}

try {
  const answer = await load();
  globalThis.onmessage = ({ data }) => {
    try {
      tell({ answer: answer(data) });
    } catch (error) {
      tell({ crash: String(error) });
    }
  };
  tell({ ready: true });
} catch (error) {
  tell({ crash: String(error) });
}
