/** Builds the errors for a value that was passed instead of a Stream or a Sink, with advice on how to convert it. */
import * as Effect from "effect/Effect"
import type { IOException } from "../../Errors.js"
import { badArgument, show } from "../pure/check.js"
import { isSink, isStream } from "./effectMajors.js"

export const kindOf = (value: unknown): keyof typeof streamAdvice | "a Stream" | undefined => {
  const has = (member: PropertyKey): boolean => Object(value)[member] !== undefined
  if (typeof value === "string" || value instanceof URL) return "a path or a string"
  if (typeof value !== "object" || value === null) return undefined
  if (isSink(value)) return "a Sink"
  if (Effect.isEffect(value)) return "an Effect"
  if (isStream(value)) return "a Stream"
  if (has("on") && (has("read") || has("write"))) return "a Node stream"
  if (has("getReader") || has("arrayBuffer")) return "a web stream or a body"
  if (has("readFully")) return "a reader"
  if (has("byteLength")) return "bytes"
  return has(Symbol.iterator) || has(Symbol.asyncIterator) ? "an iterable" : has("then") ? "an Effect" : undefined
}

const streamAdvice = {
  "a path or a string": "For a file, pass Files.stream(path); for text, toInputStream(text)",
  "a Node stream":
    "Convert it with NodeStream.fromReadable from @effect/platform-node; for a socket, see NodeIO.duplex",
  "a web stream or a body": "Convert it with Stream.fromReadableStream",
  "a reader": "Pass reader.rest",
  bytes: "Pass Stream.make(bytes)",
  "an iterable": "Convert it with Stream.fromIterable or Stream.fromAsyncIterable",
  "an Effect": "Run it first, or convert it with Stream.unwrap",
  "a Sink": "The Stream comes first, and then the Sink"
}

export const notAStream = (value: unknown): IOException => {
  const kind = kindOf(value)
  const got = kind === undefined || kind === "a Stream" ? show(value) : `${kind}. ${streamAdvice[kind]}`
  return badArgument("read", `expected an Effect Stream, but got ${got}`)
}

export const notASink = (value: unknown): IOException => {
  const kind = kindOf(value)
  const advice =
    kind === "a Node stream"
      ? "Convert it with NodeSink.fromWritable from @effect/platform-node, or pass NodeIO.stdout"
      : "Pass a Sink after the data, such as Files.sink(path)"
  return badArgument("write", `expected an Effect Sink, but got ${kind ?? show(value)}. ${advice}`)
}
