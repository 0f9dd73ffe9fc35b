// `npm run test:long -- oracle`: generates cases, has Commons IO answer them, and rewrites answers.txt. It needs a JDK of version 17
// or later and the Commons IO jar: on Debian, default-jdk-headless and libcommons-io-java, or else set COMMONS_IO_JAR.
import { Charset } from "effect-ioutils"
import { Arbitrary, Model } from "effect-ioutils/testing"
import * as fc from "fast-check"
import { execFileSync } from "node:child_process"
import { writeFileSync } from "node:fs"
import { fileURLToPath } from "node:url"
import { differences } from "./differences.mjs"
import { toWord } from "./words.mjs"

const ask = (cases) => {
  const jar = process.env.COMMONS_IO_JAR ?? "/usr/share/java/commons-io.jar"
  const program = fileURLToPath(new URL("Oracle.java", import.meta.url))
  const questions = cases.map((words) => words.join(" "))
  const answers = execFileSync("java", ["-cp", jar, program], { input: questions.join("\n"), encoding: "utf8" }).split(
    "\n"
  )
  return questions.map((question, i) => [question, answers[i]])
}

const bytes = fc.uint8Array({ maxLength: 6 }).map(toWord)
const bits = fc.uint8Array({ max: 1, maxLength: 2 }).map(toWord)
const short = Arbitrary.text.map((text) => [...text.replaceAll("\ufeff", "")].slice(0, 6).join(""))
const text = short.map(toWord)
const lineish = fc.string({ unit: fc.constantFrom("a", "\r", "\n"), maxLength: 3 }).map(toWord)
const count = fc.integer({ min: -1, max: 8 })
const lines = fc.array(fc.option(short), { maxLength: 3 }).map(toWord)
const ending = fc.constantFrom("\n", "\r\n", "").map(toWord)
const charset = fc.constantFrom(...Model.charsets)
const encoded = fc
  .tuple(short, charset)
  .map(
    ([value, name]) => `${toWord(Model.toInputStream(value, { charset: name, onMalformed: "replace" }).value)} ${name}`
  )

const shapes = {
  "read readFully toByteArray skip skipFully": [bytes, count],
  "consume copy toByteArray toBufferedInputStream writeChunked": [bytes],
  buffer: [bytes, count],
  copyLarge: [bytes, count, count],
  contentEquals: [bits, bits],
  "toString decode readLines lineIterator": [encoded],
  "toInputStream write Text.toByteArray": [text, charset],
  // Commons IO up to 2.11 writes a mark for each line of UTF-16, which is among the differences.
  writeLines: [lines, charset.filter((name) => name !== "UTF-16"), ending],
  "Text.read Text.readFully Text.skip Text.skipFully": [text, count],
  "Text.copy Text.toString Text.toCharArray Text.readLines Text.lineIterator Text.write Text.writeChunked": [text],
  "Text.copyLarge": [text, count, count],
  "Text.contentEquals Text.contentEqualsIgnoreEOL": [lineish, lineish],
  "Text.writeLines": [lines, fc.constant("-"), ending]
}

const generated = Object.entries(shapes).flatMap(([calls, parts]) =>
  calls
    .split(" ")
    .flatMap((call, seed) =>
      fc.sample(fc.tuple(fc.constant(call), ...parts), { seed, numRuns: 14 * parts.length + 6, unbiased: true })
    )
)

// Every charset that both have writes a few scripts, as far as it can, and reads that back.
const scripts = ["aé€ßŁő", "Привет", "αβγשלום", "ไทยعربي"]
const ofCharset = (name) =>
  /JP|JIS/.test(name)
    ? ["a日本語の\n本"]
    : /^GB|Big5/.test(name)
      ? ["a中文\n字"]
      : name === "EUC-KR"
        ? ["a한글\n"]
        : scripts
const lacking = ["ISO-8859-10", "ISO-8859-14", "macintosh", "x-mac-cyrillic", "x-user-defined"]
const legacy = Charset.names.filter((name) => !Model.charsets.includes(name) && !lacking.includes(name))
const written = ask(legacy.flatMap((name) => ofCharset(name).map((value) => ["write", toWord(value), name])))
const readBack = written.map(([question, answer]) => ["toString", answer, question.split(" ")[2]])

const all = new Map([...ask([...generated, ...readBack, ...differences.map(({ question }) => [question])]), ...written])
writeFileSync(new URL("answers.txt", import.meta.url), [...all].map((pair) => `${pair.join(" = ")}\n`).join(""))
console.log(`Commons IO answered ${all.size} cases.`)
