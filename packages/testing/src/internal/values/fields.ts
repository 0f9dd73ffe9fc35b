/** Selects the properties to compare when two objects are compared structurally. */
import * as Equal from "effect/Equal"
import { isReadableBuiltIn } from "./hiddenState.js"
import { fieldsOf, isError } from "./shape.js"

export type Pair = readonly [path: string | number, left: unknown, right: unknown]

/** Returns the name of an object's class, or `undefined` for a plain object, a plain `Error` or an anonymous class. */
export const classOf = (value: object): string | undefined => {
  const name: string | undefined = Object.getPrototypeOf(value)?.constructor?.name
  return name === "Object" || name === "Error" || name === "" ? undefined : name
}

const inheritedKeysOf = (value: object): Array<string> => {
  const prototype: object | null = Object.getPrototypeOf(value)
  if (prototype === null || isReadableBuiltIn(prototype)) return []
  return [...Object.getOwnPropertyNames(prototype), ...inheritedKeysOf(prototype)]
}

/**
 * Reads an inherited property, and returns `undefined` if the value is not a primitive or the getter throws. Objects
 * are skipped because a getter that creates a new object on each call could make the comparison recurse forever.
 */
const inheritedValue = (value: object, key: string): unknown => {
  try {
    const inherited: unknown = Reflect.get(value, key)
    return Object(inherited) === inherited ? undefined : inherited
  } catch {
    return undefined
  }
}

/**
 * Returns the inherited and non-enumerable properties of an object, such as a class's getters or an error's `cause`. An
 * error's `stack` is excluded.
 */
const secondaryFieldsOf = (value: object): Map<string, unknown> => {
  const fields = new Map(inheritedKeysOf(value).map((key) => [key, inheritedValue(value, key)]))
  for (const key of Object.getOwnPropertyNames(value))
    if (!Object.prototype.propertyIsEnumerable.call(value, key)) fields.set(key, Reflect.get(value, key))
  if (isError(value) && typeof value.stack === "string") fields.delete("stack")
  return fields
}

/**
 * Returns the pairs of fields to compare for two objects. Own enumerable fields are compared even if only one object
 * has them.
 *
 * Two kinds of field are compared only if both objects have them, because a model's plain object would omit them:
 *
 * - inherited and non-enumerable properties;
 * - symbol-keyed properties, such as a class's type brand, when the objects have different classes.
 */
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

export const namedKeysOf = (value: object): Array<string> => {
  const keys = Object.keys(value)
  // `Object.keys` lists integer indexes first, so the named keys are the ones after the last index.
  return keys.slice(keys.findLastIndex((key) => /^\d+$/.test(key)) + 1)
}

/**
 * Returns the pairs of named properties to compare for two lists or two atoms (see `Shape`), in addition to their
 * content. Examples are the `index` of a regular expression match and a field that a subclass adds.
 *
 * If both values have the same user-defined class, all named properties are compared. Otherwise only the properties
 * that both values have are compared, so that a model can use a plain array or `Map`.
 */
export const extraFieldPairs = (a: object, b: object): Array<Pair> => {
  // The fields of a Chunk or a HashMap describe its internal layout, which can differ between equal values.
  if (Equal.isEqual(a) || Equal.isEqual(b)) return []
  const prototype: object | null = Object.getPrototypeOf(a)
  const isOwnClass = prototype !== null && prototype === Object.getPrototypeOf(b) && !isReadableBuiltIn(prototype)
  const keys = isOwnClass
    ? [...new Set([...namedKeysOf(a), ...namedKeysOf(b)])]
    : namedKeysOf(a).filter((key) => Object.hasOwn(b, key))
  return keys.map((key) => [`.${key}`, Reflect.get(a, key), Reflect.get(b, key)])
}
