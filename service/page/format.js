// Numbers as a planner reads them.

export function number(value, digits = 4) {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) return value.toExponential(digits - 1);
  const whole = size >= 10 ** (digits - 1);
  const options = whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return (value || 0).toLocaleString("en", options); // `|| 0` drops the sign of −0
}

const ROUNDING_ERROR = 1e-9;

/** A share, never rounded to a "never" or an "always" that it is not. */
export function percent(share) {
  if (share > ROUNDING_ERROR && share < 0.0005) return "<0.1%";
  if (share < 1 - ROUNDING_ERROR && share >= 0.9995) return ">99.9%";
  return `${Number((100 * share).toFixed(1))}%`;
}

/** A ratio as "4% more", "4% less" or "The same". */
export function change(ratio) {
  const points = Math.round(100 * (ratio - 1));
  return points ? `${number(Math.abs(points))}% ${points > 0 ? "more" : "less"}` : "The same";
}
