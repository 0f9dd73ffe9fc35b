/** The model of collecting lines. */
import type { LinesLimit } from "effect-ioutils"
import type { Delivery, Outcome } from "../../Outcome.js"
import { badArgument, exceeded, isLimit, maxItem } from "./basics.js"
import { collected } from "./common.js"

export const collectLines = (
  lines: Delivery<Array<string>>,
  { maxLength = Infinity, maxLines = maxItem }: LinesLimit
): Outcome<Array<string>> => {
  if (!isLimit(maxLength) || !isLimit(maxLines)) return { error: badArgument }
  for (let count = 1; count <= lines.value.length; count++) {
    if (count > maxLines) return { error: exceeded("maxLines", maxLines) }
    if (lines.value.slice(0, count).join("").length > maxLength) return { error: exceeded("maxLength", maxLength) }
  }
  return collected(lines)
}
