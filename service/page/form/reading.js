// The two ways to read a field. inputs.js says what a field is.

import { Problem } from "../api.js";

/** Its JSON value. Throws a Problem with the faults, if there are any. */
export async function readValue(field, signal) {
  const faults = [];
  const value = await field.read("", { faults, signal });
  if (faults.length) throw new Problem("", 422, faults);
  return value;
}

/** What was typed, right or wrong, in a shape that the field can start from again. */
export const readTyped = (field) => field.read("", { asTyped: true });
