/** The other calls, options and constants of `effect-ioutils` that are new in 0.2. */
import { Effect } from "effect"
import { Charset, IOUtils, reasons, Text } from "effect-ioutils"
import type { Bytes, Checksum, DetectCharset, Reason, Splitter } from "effect-ioutils"
import { Model } from "effect-ioutils/testing"
import { type Coding, effect, type EOF, type IO, type Limit, stream } from "../0.1/pins.js"
import { all, fails, give, type Mine, mine, run, same, utf8 } from "../0.1/support.js"

const abc = mine(utf8("ab"), utf8("c"))

const lengthIs = (expected: string): Checksum => ({
  expected,
  start: () => {
    let length = 0
    return { update: (bytes) => void (length += bytes.length), digest: () => String(length) }
  }
})

const pairs: Splitter<number> = (bytes, atEnd) =>
  bytes.length >= 2 || atEnd ? { item: bytes[0], length: Math.min(2, bytes.length) } : undefined

const operators = Effect.gen(function* () {
  const passing = stream<Uint8Array, Mine | IO>()
  yield* give("a", IOUtils.toString(passing(IOUtils.take(abc, 1))), IOUtils.toString(abc.pipe(IOUtils.take(1n))))
  yield* give("a", Text.toString(stream<string, Mine | IO>()(Text.take(mine("ab"), 1))))
  yield* give("abc", IOUtils.toString(passing(IOUtils.verify(abc, lengthIs("3")))))
  yield* fails({ reason: "ChecksumMismatch" }, IOUtils.consume(abc.pipe(IOUtils.verify(lengthIs("4")))))
  const items = stream<number, Mine | EOF | Limit | IO>()
  yield* give(
    [97, 99],
    all(items(IOUtils.splitWith(abc, pairs))),
    all(items(abc.pipe(IOUtils.splitWith(pairs, { maxLength: 9 }))))
  )
  same(Model.splitWith(utf8("abc"), pairs), { value: [97, 99] })
  same([Model.take("ab", 1), Model.Text.take("ab", 1)], [{ value: "a" }, { value: "a" }])
  same(Model.verify(utf8("abc"), lengthIs("3")), { value: utf8("abc") })

  const own: Bytes = yield* effect<Bytes, Mine | EOF | IO>()(IOUtils.readFully(abc, 3))
  yield* give(
    "abc",
    Effect.promise(() => new Response(own).text())
  )
})

const charsets = Effect.gen(function* () {
  const decoded = effect<string, Mine | Coding | Limit | IO>()
  const detect: DetectCharset = (sample) => (sample.includes(0x80) ? "windows-1252" : null)
  yield* give("€", decoded(IOUtils.toString(mine(Uint8Array.of(0x80)), { charset: null, fallbackCharset: detect })))
  yield* give("abc", decoded(IOUtils.toString(abc, { fallbackCharset: null })))
  yield* give("a", IOUtils.toString(mine(Uint8Array.of(0xef, 0xbb, 0xbf, 97)), { charset: "utf-8-sig" }))
  yield* give("Ç", IOUtils.toString(mine(Uint8Array.of(0x80)), { charset: "cp437" }))
  yield* give(utf8("a"), IOUtils.toByteArray(IOUtils.toInputStream("a", { charset: null })))
  yield* fails({ _tag: "CharacterCodingException", line: 2 }, IOUtils.toString(mine(Uint8Array.of(97, 10, 0xff))))

  // A charset of the user's own, with a second form of the line feed.
  const latin = yield* Charset.forName("ISO-8859-1")
  const newline: Charset.Newline = { lf: Uint8Array.of(10), cr: Uint8Array.of(13), otherLf: Uint8Array.of(0x85) }
  const own: Charset.Charset = { name: "own", decoder: latin.decoder, encoder: latin.encoder, newline }
  yield* give(["a", "b"], IOUtils.readLines(mine(utf8("a\nb")), { charset: own }))
})

same([IOUtils.CR, IOUtils.LF, IOUtils.DEFAULT_BUFFER_SIZE], [13, 10, 8192])
same([IOUtils.LINE_SEPARATOR_UNIX, IOUtils.LINE_SEPARATOR_WINDOWS, IOUtils.LINE_SEPARATOR.at(-1)], ["\n", "\r\n", "\n"])
const reason: Reason = reasons[0]
same([reason, reasons.includes("SameFile")], ["AlreadyExists", true])

await run(Effect.all([operators, charsets]))
