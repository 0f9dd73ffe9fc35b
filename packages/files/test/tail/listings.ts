/** A short notation for the files of a log. */

/**
 * Returns the files that `listing` describes, all named by a scheme of the given kind. Each word is one file: `live` or
 * the varying part of its name, then an optional flag, then `@` and its modification time if it has one. The flag is `z`
 * for gzip, `x` for an unreadable format, or `*` for the target of the log's link.
 */
export const filesIn = (listing, kind) => {
  const scheme = { kind }
  return listing.split(" ").map((word) => {
    const [, label, flag, time] = /^(.*?)([zx*]?)(?:@(\d+))?$/.exec(word)
    return {
      path: `/log.${label}`,
      label,
      info: { id: label, size: 1, times: { modified: Number(time ?? 0) } },
      isLive: label === "live" || flag === "*",
      compression: { z: "gzip", x: "unreadable" }[flag] ?? "none",
      scheme: label === "live" ? undefined : scheme
    }
  })
}
