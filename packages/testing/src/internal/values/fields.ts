/** Which properties of two objects are compared with each other. */
import * as Equal from "effect/Equal"
import { isReadableBuiltIn } from "./hiddenState.js"
import { fieldsOf, isError } from "./shape.js"

export type Pair = readonly [path: string | number, left: unknown, right: unknown]

/** The name of an object's class, unless that is a plain object or a plain error. */
export const classOf = (value: object): string | undefined => {
  const name: string | undefined = Object.getPrototypeOf(value)?.constructor?.name
  return name === "Object" || name === "Error" || name === "" ? undefined : name
}

const inheritedKeysOf = (value: object): Array<string> => {
  const prototype: object | null = Object.getPrototypeOf(value)
  if (prototype === null || isReadableBuiltIn(prototype)) return []
  return [...Object.getOwnPropertyNames(prototype), ...inheritedKeysOf(prototype)]
}

/** Only a primitive is taken from a getter, because one that makes a new object each time could go on for ever. */
const inheritedValue = (value: object, key: string): unknown => {
  try {
    const inherited: unknown = Reflect.get(value, key)
    return Object(inherited) === inherited ? undefined : inherited
  } catch {
    return undefined
  }
}

/** Inherited and non-enumerable properties, such as a getter or an error's `cause`. */
const secondaryFieldsOf = (value: object): Map<string, unknown> => {
  const fields = new Map(inheritedKeysOf(value).map((key) => [key, inheritedValue(value, key)]))
  for (const key of Object.getOwnPropertyNames(value))
    if (!Object.prototype.propertyIsEnumerable.call(value, key)) fields.set(key, Reflect.get(value, key))
  if (isError(value) && typeof value.stack === "string") fields.delete("stack")
  return fields
}

/** A model would leave out secondary fields and a class's symbol-keyed brand, so those count only if both sides have them. */
export const fieldPairs = (a: object, b: object): Array<Pair> => {
  const [left, right, secondary] = [fieldsOf(a), fieldsOf(b), secondaryFieldsOf(b)]
  for (const [key, field] of secondaryFieldsOf(a)) {
    if (field === undefined || secondary.get(key) === undefined) continue
    left.set(key, field)
    right.set(key, secondary.get(key))
  }
  const isBrand = (key: string): boolean =>
    key.startsWith("Symbol(") && left.has(key) !== right.has(key) && classOf(a) !== classOf(b)
  const keys = [...new Set([...left.keys(), ...right.keys()])].filter((key) => !isBrand(key))
  return keys.map((key) => [`.${key}`, left.get(key), right.get(key)])
}

const namedKeysOf = (value: object): Array<string> => {
  const keys = Object.keys(value)
  // Indexes always come first.
  return keys.slice(keys.findLastIndex((key) => /^\d+$/.test(key)) + 1)
}

/**
 * What two lists or atoms have besides their content, such as the `index` of a match or a field of a subclass. A plain
 * array or `Map` may stand for any such value, so unless both have the same class, only shared fields count.
 */
export const extraFieldPairs = (a: object, b: object): Array<Pair> => {
  // The fields of a Chunk or a HashMap describe its layout.
  if (Equal.isEqual(a) || Equal.isEqual(b)) return []
  const prototype: object | null = Object.getPrototypeOf(a)
  const isOwnClass = prototype !== null && prototype === Object.getPrototypeOf(b) && !isReadableBuiltIn(prototype)
  const keys = isOwnClass
    ? [...new Set([...namedKeysOf(a), ...namedKeysOf(b)])]
    : namedKeysOf(a).filter((key) => Object.hasOwn(b, key))
  return keys.map((key) => [`.${key}`, Reflect.get(a, key), Reflect.get(b, key)])
}
