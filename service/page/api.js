// Calls the service, with the API key when there is one.

/** A failed call. Each of `faults` has a `pointer` or a `node`, and a `detail`. */
export class Problem extends Error {
  constructor(detail, status = 0, faults = []) {
    super(detail);
    Object.assign(this, { status, faults });
  }
}

let key = "";
export const hasKey = () => key !== "";
export function useKey(text) {
  key = text.trim();
}

/** Relative to the page, so that the service works under any path of a proxy. */
export const address = (path) => new URL(path, document.baseURI).href;

export async function call(method, path, { json, csv, signal, keepalive } = {}) {
  if (/[^ -~]/.test(key)) {
    throw new Problem("A key has only plain ASCII characters. Paste it again.", 401);
  }
  const headers = hasKey() ? { Authorization: `Bearer ${key}` } : {};
  const body = csv ?? JSON.stringify(json);
  if (body) headers["Content-Type"] = csv ? "text/csv" : "application/json";

  const options = { method, headers, body, signal, keepalive };
  const response = await fetch(address(path), options).catch(() => null);
  const reply = await response?.json().catch(() => null);
  signal?.throwIfAborted();
  if (!response)
    throw new Problem("The service did not answer. Check that it runs, and try again.");
  if (response.ok && reply) return reply;
  const detail = reply?.detail ?? `The service answered ${response.status}. Try again.`;
  throw new Problem(detail, response.status, reply?.errors);
}
