// Reading a number as it was typed, in any of the usual styles. It is only ever text.

import * as format from "../format.js";

const STYLES = [
  /^(\d+|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d{0,2}(?: \d{3})+)?(?:\.(\d+))?$/,
  /^(\d+|[1-9]\d{0,2}(?:\.\d{3})+|[1-9]\d{0,2}(?: \d{3})+)?(?:,(\d+))?$/,
];

/**
 * Each plain decimal that a text can mean: none, one, or two for such as 1.234.
 * The browser's region has no say, since it need not be that of whoever is typing.
 */
export function readings(typed) {
  const [, sign, text] = /^([-−+]?)(.*)$/.exec(typed.trim().replace(/\s/g, " "));
  const found = STYLES.map((style) => text && style.exec(text))
    .filter(Boolean)
    .map(([, whole = "0", fraction]) =>
      [/[-−]/.test(sign) && "-", whole.replace(/\D/g, ""), fraction && `.${fraction}`]
        .filter(Boolean)
        .join(""),
    );
  return [...new Set(found)];
}

/** Thousands are parted by spaces, so that the only mark left is the decimal one. */
export function unmistakable(plain) {
  const [whole, fraction] = plain.split(".");
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, "\u202f").replace("-", "−");
  return format.typed(fraction ? `${grouped}.${fraction}` : grouped);
}
