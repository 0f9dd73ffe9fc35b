/**
 * Returns about 50 kB of text, which differs for each `version`. The text compresses poorly, so that the first half of
 * the compressed data still decompresses to some text.
 */
export const content = (version) =>
  Array.from({ length: 3000 }, (_, n) => `${Math.imul(n + version, 2_654_435_761) >>> 0} héllo\n`).join("")
