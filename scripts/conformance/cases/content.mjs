/** About 50 kB of text that compresses poorly, so that half of its compressed form still decodes to something. */
export const content = (version) =>
  Array.from({ length: 3000 }, (_, n) => `${Math.imul(n + version, 2_654_435_761) >>> 0} héllo\n`).join("")
