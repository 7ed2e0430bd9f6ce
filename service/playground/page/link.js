// The page's state in a URL's fragment, which a browser sends to no server: deflated JSON in
// base64url, after the version of this format.

/** @typedef {import("./api.js").Job & {view: string}} State */

const PREFIX = "#v1.";
const LARGEST_STATE = 64 << 20;

/** @param {State} state */
export async function fragmentOf(state) {
  const packed = new Blob([JSON.stringify(state)]).stream()
    .pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return PREFIX + base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** @param {string} base64url */
async function unpack(base64url) {
  const binary = atob(base64url.replaceAll("-", "+").replaceAll("_", "/"));
  const reader = new Blob([Uint8Array.from(binary, (byte) => byte.charCodeAt(0))]).stream()
    .pipeThrough(new DecompressionStream("deflate"))
    .pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let piece; !(piece = await reader.read()).done && text.length < LARGEST_STATE;)
    text += piece.value;
  return JSON.parse(text);
}

/**
 * @param {string} fragment
 * @returns {Promise<State | null>} null if it is damaged, or of another version
 */
export async function stateOf(fragment) {
  if (!fragment.startsWith(PREFIX)) return null;
  try {
    const { grammar, input, options, view } = await unpack(fragment.slice(PREFIX.length));
    const texts = [grammar, input, view, ...Object.values(options)];
    const isSound = texts.every((text) => typeof text === "string");
    return isSound ? { grammar, input, options, view } : null;
  } catch {
    return null;
  }
}
