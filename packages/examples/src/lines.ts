// lines.js FILE [FALLBACK_CHARSET]: prints the lines of a text file as UTF-8, however it was saved.
import { IOUtils } from "effect-ioutils"
import { Files, NodeIO } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const [path, fallbackCharset] = process.argv.slice(2)

runMain(IOUtils.writeLines(Files.lines(path, { fallbackCharset }), NodeIO.stdout))
