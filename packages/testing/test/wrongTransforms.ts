/**
 * Realistic stream code with switchable bugs. Each `make(bug)` is wrong in the one way that `bug` names, and `make()` is
 * its correct twin. None of it uses the library.
 */
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { Arbitrary } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { isV4, utf8 } from "#test/run"

const eachPull = (stream, f) =>
  isV4
    ? Stream.flattenIterable(Stream.map(Stream.chunks(stream), f))
    : Stream.flattenIterables(Stream.map(Stream.chunks(stream), (chunks) => f([...chunks])))

const ignoringErrors = (stream) => (isV4 ? Stream.catch : Stream.catchAll)(stream, () => Stream.empty)

/** Turns a parser with `push` and `end` into a transform. The bugs here are those of the plumbing. */
const transformOf = (makeParser) => (bug) => (source) =>
  Stream.suspend(() => {
    const parser = makeParser(bug)
    const input =
      bug === "takes an error for the end"
        ? ignoringErrors(source)
        : bug === "collects its whole input first"
          ? Stream.unwrap(Effect.map(Stream.runCollect(source), Stream.fromIterable))
          : bug === "stops at an empty chunk"
            ? Stream.takeWhile(source, (chunk) => chunk.length > 0)
            : source
    const used = (chunks) =>
      bug === "keeps the first chunk of each pull"
        ? chunks.slice(0, 1)
        : bug === "reverses the chunks of a pull"
          ? chunks.toReversed()
          : chunks
    return Stream.concat(
      eachPull(input, (chunks) => used(chunks).flatMap((chunk) => parser.push(chunk))),
      Stream.suspend(() => Stream.fromIterable(parser.end()))
    )
  })

const concat = (a, b) => Uint8Array.from(Buffer.concat([a, b]))

const utf8Decoder = (bug) => {
  const decoder = new TextDecoder("utf-8", { ignoreBOM: true })
  let carry = utf8("")
  const pushes = {
    "decodes each chunk by itself": (chunk) => new TextDecoder().decode(chunk),
    "ignores the byte offset of a view": (chunk) =>
      decoder.decode(new Uint8Array(chunk.buffer, 0, chunk.length), { stream: true }),
    "keeps a length in one byte": (chunk) => decoder.decode(chunk.subarray(0, chunk.length & 0xff), { stream: true }),
    "copies into a 4 KiB buffer": (chunk) => decoder.decode(chunk.subarray(0, 4096), { stream: true }),
    "copies into a 64 KiB buffer": (chunk) => decoder.decode(chunk.subarray(0, 65_536), { stream: true }),
    "carries at most two bytes of a character": (chunk) => {
      const bytes = concat(carry, chunk)
      const needed = (lead) => (lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc0 ? 2 : 1)
      const kept = [1, 2].find((back) => needed(bytes.at(-back)) > back) ?? 0
      carry = bytes.slice(bytes.length - kept)
      return Buffer.from(bytes.subarray(0, bytes.length - kept)).toString()
    },
    "drops a BOM at the start of every chunk": (chunk) => decoder.decode(chunk, { stream: true }).replace(/^\ufeff/, "")
  }
  const push = pushes[bug] ?? ((chunk) => decoder.decode(chunk, { stream: true }))
  return { push: (chunk) => [push(chunk)], end: () => [decoder.decode()] }
}

const utf8Encoder = (bug) => {
  let held = ""
  return {
    push: (chunk) => {
      const text = held + chunk
      const isOpen = bug !== "encodes half of a surrogate pair" && /[\ud800-\udbff]$/.test(text)
      held = isOpen ? text.slice(-1) : ""
      return [utf8(isOpen ? text.slice(0, -1) : text)]
    },
    end: () => [utf8(held)]
  }
}

/** Splits text into lines at LF, CR and CRLF. */
const textLines = (bug) => {
  let rest = ""
  let afterCR = false
  return (chunk) => {
    if (chunk === undefined) return rest === "" ? [] : [rest]
    const text = afterCR && bug !== "splits a CRLF in two" ? chunk.replace(/^\n/, "") : chunk
    if (chunk !== "" || bug === "forgets a CR at an empty chunk") afterCR = chunk.endsWith("\r")
    const lines = text.split(/\r\n|\r|\n/)
    if (bug !== "overwrites the unfinished line" || lines.length > 1) lines[0] = rest + lines[0]
    rest = lines.pop()
    if (bug === "trims the unfinished line") rest = rest.trim()
    if (bug === "keeps 1,024 characters of an unfinished line") rest = rest.slice(0, 1024)
    return lines
  }
}

const decodedLines = (bug) => {
  const [decoder, split] = [utf8Decoder(bug), textLines(bug)]
  return { push: (chunk) => split(decoder.push(chunk)[0]), end: () => [...split(decoder.end()[0]), ...split()] }
}

/** Frames with a 16-bit big-endian length. */
const frameParser = (bug) => {
  let buffer = utf8("")
  const scratch = new Uint8Array(1024)
  return {
    push: (chunk) => {
      buffer = concat(buffer, chunk)
      const frames = []
      while (buffer.length >= (bug === "reads a length that is not complete" ? 1 : 2)) {
        const end = 2 + (buffer[0] << 8) + (buffer[1] ?? -1)
        if (buffer.length < end - (bug === "gives a frame one byte early" ? 1 : 0)) break
        const frame = buffer.slice(2, end)
        if (bug === "gives views of a reused buffer") scratch.set(buffer.subarray(0, scratch.length), 0)
        frames.push(bug === "gives views of a reused buffer" ? scratch.subarray(2, end) : frame)
        buffer = buffer.subarray(end)
        if (bug === "takes one frame from each chunk") break
      }
      if (bug === "drops half of a length" && buffer.length === 1) buffer = utf8("")
      return frames
    },
    end: () => (buffer.length > 0 ? ["truncated"] : [])
  }
}

const csvParser = (bug) => {
  let [row, field, isQuoted, afterQuote] = [[], "", false, false]
  const endRow = () => {
    const whole = [...row, field]
    ;[row, field] = [[], ""]
    return whole
  }
  return {
    push: (chunk) => {
      if (bug === "forgets an open quote") isQuoted = false
      if (bug === "splits a doubled quote") afterQuote = false
      if (bug === "forgets the earlier fields of a row") row = []
      const rows = []
      for (const character of chunk) {
        if (character === '"') {
          if (afterQuote) field += '"'
          ;[isQuoted, afterQuote] = [!isQuoted, isQuoted]
          continue
        }
        afterQuote = false
        if (isQuoted || !",\n".includes(character)) field += character
        else if (character === "\n") rows.push(endRow())
        else [row, field] = [[...row, field], ""]
      }
      return rows
    },
    end: () => (row.length > 0 || field !== "" ? [endRow()] : [])
  }
}

const eventParser = (bug) => {
  const lines = decodedLines(bug)
  let [data, name] = [[], "message"]
  const toEvents = (line) => {
    const [, key, value] = /^([^:]*):? ?(.*)$/s.exec(line)
    if (key === "data") data.push(value)
    if (key === "event") name = value
    if (line !== "") return []
    const event = { name, data: data.join("\n") }
    const events =
      data.length > 0 ? [bug === "counts chunks in a Blob" ? { ...event, id: new Blob([`${count}`]) } : event] : []
    ;[data, name] = [[], "message"]
    return events
  }
  let count = 0
  return {
    push: (chunk) => {
      count++
      if (bug === "forgets the event's name") name = "message"
      if (bug === "forgets earlier data lines") data = data.slice(-1)
      return lines.push(chunk).flatMap(toEvents)
    },
    end: () => []
  }
}

const base64Encoder = (bug) => {
  let carry = utf8("")
  const encode = (bytes) => Buffer.from(bytes).toString("base64")
  return {
    push: (chunk) => {
      const bytes = concat(carry, chunk)
      const keptCount =
        bug === "pads every chunk" ? 0 : (bug === "counts only the new bytes" ? chunk : bytes).length % 3
      const whole = bytes.subarray(0, bytes.length - keptCount)
      carry = bytes.slice(whole.length)
      if (bug !== "encodes in blocks of 32 KiB") return [encode(whole)]
      return Array.from({ length: Math.ceil(whole.length / 32_768) }, (_, index) =>
        encode(whole.subarray(index * 32_768, (index + 1) * 32_768))
      )
    },
    end: () => [encode(carry)]
  }
}

const base64Decoder = (bug) => {
  let carry = ""
  return {
    push: (chunk) => {
      const text = carry + (bug === "counts line breaks as digits" ? chunk : chunk.replaceAll("\n", ""))
      const usedLength = bug === "decodes an incomplete group" ? text.length : text.length - (text.length % 4)
      carry = text.slice(usedLength)
      return [Buffer.from(text.slice(0, usedLength), "base64")]
    },
    end: () => [Buffer.from(carry, "base64")]
  }
}

const tokens = (...all) => fc.string({ unit: fc.constantFrom(...all), maxLength: 20, size: "max" })

const framed = fc
  .array(fc.uint8Array({ maxLength: 12 }), { maxLength: 5 })
  .map((frames) => Uint8Array.from(frames.flatMap((frame) => [0, frame.length, ...frame])))

export const families = {
  "a line splitter": {
    make: transformOf(decodedLines),
    bugs: [
      "splits a CRLF in two",
      "forgets a CR at an empty chunk",
      "overwrites the unfinished line",
      "trims the unfinished line",
      "keeps 1,024 characters of an unfinished line",
      "keeps the first chunk of each pull",
      "takes an error for the end",
      "collects its whole input first"
    ]
  },
  "a UTF-8 decoder": {
    make: transformOf(utf8Decoder),
    options: { joinsOutput: true },
    bugs: [
      "decodes each chunk by itself",
      "ignores the byte offset of a view",
      "keeps a length in one byte",
      "copies into a 4 KiB buffer",
      "copies into a 64 KiB buffer",
      "carries at most two bytes of a character",
      "drops a BOM at the start of every chunk",
      "stops at an empty chunk"
    ]
  },
  "a UTF-8 encoder": {
    make: transformOf(utf8Encoder),
    options: { input: Arbitrary.text, joinsOutput: true },
    bugs: ["encodes half of a surrogate pair", "reverses the chunks of a pull"]
  },
  "a frame parser": {
    make: transformOf(frameParser),
    options: { input: framed },
    bugs: [
      "reads a length that is not complete",
      "gives a frame one byte early",
      "gives views of a reused buffer",
      "takes one frame from each chunk",
      "drops half of a length",
      "takes an error for the end"
    ]
  },
  "a CSV parser": {
    make: transformOf(csvParser),
    options: { input: tokens("a", ",", "\n", '"', '""', "b") },
    bugs: ["forgets an open quote", "splits a doubled quote", "forgets the earlier fields of a row"]
  },
  "a server-sent-events parser": {
    make: transformOf(eventParser),
    options: { input: tokens("data: ", "event: ", "data: x\n", "a", "é", ":", "\n", "\n\n", "\r\n").map(utf8) },
    bugs: [
      "decodes each chunk by itself",
      "splits a CRLF in two",
      "forgets the event's name",
      "forgets earlier data lines",
      "counts chunks in a Blob"
    ]
  },
  "a base64 encoder": {
    make: transformOf(base64Encoder),
    options: { joinsOutput: true },
    bugs: ["pads every chunk", "counts only the new bytes", "encodes in blocks of 32 KiB"]
  },
  "a base64 decoder": {
    make: transformOf(base64Decoder),
    options: { input: tokens("QUJD", "eHl6", "MT\nIz", "\n"), joinsOutput: true },
    bugs: ["counts line breaks as digits", "decodes an incomplete group"]
  }
}
