/**
 * The structural comparison that the checks use. It has three possible results: equal, different, or incomparable. Two
 * objects are incomparable if they have hidden state, such as private fields, and nothing visible differs.
 *
 * The comparison accepts different representations of the same data, because a model usually uses simpler types than
 * the code under test. For example, a Chunk equals an array with the same elements, and a class instance equals a plain
 * object with the same fields.
 */
import * as Effect from "effect/Effect"
import * as Equal from "effect/Equal"
import * as HashMap from "effect/HashMap"
import * as HashSet from "effect/HashSet"
import * as Redacted from "effect/Redacted"
import { classOf, extraFieldPairs, fieldPairs, type Pair } from "./fields.js"
import { hasHiddenState } from "./hiddenState.js"
import { isError, isUnreadBlob, readBlob, type Shape, shapeOf, typeOf } from "./shape.js"

export interface Difference {
  /** The location of the difference within the compared values, such as `.rows[3]`. */
  readonly path: string
  /**
   * Set if nothing visible differs but the values at `path` have hidden state. The string describes those values for
   * the error message, for example "functions".
   */
  readonly incomparable?: string | undefined
}

const here: Difference = { path: "" }

const under = (step: string | number, { incomparable, path }: Difference): Difference => ({
  path: (typeof step === "number" ? `[${step}]` : step) + path,
  incomparable
})

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null

const compareContent = (a: Uint8Array | string, b: Uint8Array | string): Difference | undefined => {
  let at = 0
  while (at < a.length && a[at] === b[at]) at++
  return at === a.length && at === b.length ? undefined : under(at, here)
}

/** Pairs the items of two lists by index. It uses `Array.from` because `map` skips the holes of a sparse array. */
const itemPairs = (left: ReadonlyArray<unknown>, right: ReadonlyArray<unknown>): Array<Pair> =>
  Array.from(left, (item, index) => [index, item, right[index]])

/**
 * Returns an "incomparable" difference if `value` has hidden state. Iterators are exempt, because they are compared by
 * the items that they yield.
 */
const hiddenStateOf = (value: object, shape: Shape): Difference | undefined =>
  hasHiddenState(value) && !(shape.kind === "list" && "next" in value)
    ? { path: "", incomparable: `instances of ${classOf(value) ?? typeOf(value)}` }
    : undefined

const unorderedKindOf = (list: object): "map" | "set" | undefined => {
  if (typeOf(list) === "Map" || HashMap.isHashMap(list)) return "map"
  return typeOf(list) === "Set" || HashSet.isHashSet(list) ? "set" : undefined
}

class Comparison {
  readonly unreadBlobs = new Set<Blob>()
  /**
   * The stack of object pairs currently being compared. If a pair is reached again, the values are cyclic, and the
   * repeated pair is treated as equal.
   */
  private readonly ancestors: Array<readonly [object, object]> = []

  compare(a: unknown, b: unknown): Difference | undefined {
    if (Object.is(a, b)) return undefined
    if (typeof a === "string" && typeof b === "string") return compareContent(a, b)
    if (typeof a === "symbol" && typeof b === "symbol") return a.description === b.description ? undefined : here
    if (typeof a === "function" && typeof b === "function") return { path: "", incomparable: "functions" }
    if (!isObject(a) || !isObject(b)) return here
    if (this.ancestors.some(([left, right]) => left === a && right === b)) return undefined
    this.ancestors.push([a, b])
    const difference = this.compareObjects(a, b)
    this.ancestors.pop()
    return difference
  }

  private compareObjects(a: object, b: object): Difference | undefined {
    if (Redacted.isRedacted(a) && Redacted.isRedacted(b)) return this.compare(Redacted.value(a), Redacted.value(b))
    for (const value of [a, b]) if (isUnreadBlob(value)) this.unreadBlobs.add(value)
    const [x, y] = [shapeOf(a), shapeOf(b)]
    const hiddenState = hiddenStateOf(a, x) ?? hiddenStateOf(b, y)
    const compareExtras = (): Difference | undefined => this.comparePairs(extraFieldPairs(a, b)) ?? hiddenState
    if (x.kind === "atom" && y.kind === "atom")
      return x.type === y.type ? (compareContent(x.content, y.content) ?? compareExtras()) : here
    if (x.kind === "list" && y.kind === "list") {
      if (x.items.length !== y.items.length) return this.compareInOrder(x.items, y.items)
      if (unorderedKindOf(a) !== undefined && unorderedKindOf(a) === unorderedKindOf(b))
        return this.compareUnordered(x.items, y.items) ?? compareExtras()
      return this.compareParts(a, b, [...itemPairs(x.items, y.items), ...extraFieldPairs(a, b)], hiddenState)
    }
    if (x.kind !== y.kind) return here
    if (classOf(a) !== undefined && classOf(b) !== undefined && classOf(a) !== classOf(b))
      return under(".constructor", here)
    return this.compareParts(a, b, fieldPairs(a, b), hiddenState)
  }

  /**
   * Compares two objects, given the pairs of their fields or items. If both objects implement `Equal`, their own
   * equality normally decides, because it can read their hidden state.
   *
   * The exception concerns Effect's containers, whose `Equal` just calls `Equal.equals` on their contents. In Effect 3,
   * `Equal.equals` reports two arrays with the same items as different. In Effect 4, it reports two different Blobs as
   * equal. So when `Equal.equals` and the structural comparison disagree about a part, the structural result is used.
   */
  private compareParts(
    a: object,
    b: object,
    parts: ReadonlyArray<Pair>,
    hiddenState: Difference | undefined
  ): Difference | undefined {
    // The `Equal` implementation of Effect's errors ignores the message. Errors are therefore compared structurally,
    // unless they have hidden state.
    const hasEqual = Equal.isEqual(a) && Equal.isEqual(b) && (!isError(a) || hiddenState !== undefined)
    if (!hasEqual) return this.comparePairs(parts) ?? hiddenState
    const equalParts = parts.filter(([, left, right]) => Equal.equals(left, right))
    if (Equal.equals(a, b)) return this.comparePairs(equalParts)
    const isExplained =
      equalParts.length < parts.length ||
      Object.keys(a).length !== Object.keys(b).length ||
      Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)
    return this.comparePairs(parts) ?? (isExplained && hiddenState === undefined ? undefined : here)
  }

  /**
   * Compares each pair and returns the first definite difference. If there is none, returns the first "incomparable"
   * difference, or `undefined` if all pairs are equal.
   */
  private comparePairs(pairs: Iterable<Pair>): Difference | undefined {
    let uncertain: Difference | undefined
    for (const [step, left, right] of pairs) {
      const difference = this.compare(left, right)
      if (difference === undefined) continue
      if (difference.incomparable === undefined) return under(step, difference)
      uncertain ??= under(step, difference)
    }
    return uncertain
  }

  /**
   * Returns the first definite difference between two lists of different lengths. If their common prefix has none, the
   * difference is reported at the index where the shorter list ends.
   */
  private compareInOrder(left: ReadonlyArray<unknown>, right: ReadonlyArray<unknown>): Difference {
    const shared = Math.min(left.length, right.length)
    const difference = this.comparePairs(itemPairs(left.slice(0, shared), right))
    return difference !== undefined && difference.incomparable === undefined ? difference : under(shared, here)
  }

  private compareUnordered(left: ReadonlyArray<unknown>, right: ReadonlyArray<unknown>): Difference | undefined {
    const unmatched = new Set(right.keys())
    let uncertain: Difference | undefined
    for (const [index, item] of left.entries()) {
      const match = this.findMatch(item, right, unmatched)
      if (match === undefined) return under(index, here)
      unmatched.delete(match.index)
      if (match.difference !== undefined) uncertain ??= under(index, match.difference)
    }
    return uncertain
  }

  /**
   * Searches `items`, at the indexes in `candidates`, for the first entry that equals `item`. If there is none, returns
   * the first entry that might be equal but has hidden state. Returns `undefined` if every entry definitely differs.
   */
  private findMatch(
    item: unknown,
    items: ReadonlyArray<unknown>,
    candidates: Iterable<number>
  ): { readonly index: number; readonly difference?: Difference } | undefined {
    let possible: { readonly index: number; readonly difference: Difference } | undefined
    for (const index of candidates) {
      const difference = this.compare(item, items[index])
      if (difference === undefined) return { index }
      if (difference.incomparable !== undefined) possible ??= { index, difference }
    }
    return possible
  }
}

/** Returns the first difference between two values, or `undefined` if they are equal. */
export const findDifference = (a: unknown, b: unknown): Effect.Effect<Difference | undefined> =>
  Effect.suspend(() => {
    const comparison = new Comparison()
    const difference = comparison.compare(a, b)
    if (comparison.unreadBlobs.size === 0) return Effect.succeed(difference)
    const read = Effect.promise(() => Promise.all([...comparison.unreadBlobs].map(readBlob)))
    return Effect.andThen(read, findDifference(a, b))
  })
