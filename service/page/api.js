// Calls the service. A call that lacks the right API key waits until one is entered.

import { accepted, askForKey, key } from "./access.js";

/** A failed call. Each of `faults` has a `pointer` or a `node`, and a `detail`. */
export class Problem extends Error {
  constructor(detail, status = 0, faults = []) {
    super(detail);
    Object.assign(this, { status, faults });
  }
}

/** Relative to the page, so that the service works under any path of a proxy. */
export const address = (path) => new URL(path, document.baseURI).href;

/** The body is `json`, or the bytes of a `file`. */
export async function call(method, path, options = {}) {
  const { signal } = options;
  let response = await send(method, path, options);
  while (response?.status === 401) {
    await askForKey(signal);
    response = await send(method, path, options);
  }
  const reply = response?.status === 204 ? {} : await response?.json().catch(() => null);
  signal?.throwIfAborted();
  if (!response)
    throw new Problem("The service did not answer. Check that it runs, and try again.");
  accepted();
  if (response.ok && reply) return reply;
  const detail = reply?.detail ?? `The service answered ${response.status}. Try again.`;
  throw new Problem(detail, response.status, reply?.errors);
}

/** Null when there is no answer. */
async function send(method, path, { json, file, headers: given, signal, keepalive }) {
  signal?.throwIfAborted();
  if (/[^ -~]/.test(key())) return { status: 401 }; // no header can carry it, so no key has it
  const headers = { ...given, ...(key() && { Authorization: `Bearer ${key()}` }) };
  const body = file ?? JSON.stringify(json);
  if (body) headers["Content-Type"] = file ? "application/octet-stream" : "application/json";
  return fetch(address(path), { method, headers, body, signal, keepalive }).catch(() => null);
}
