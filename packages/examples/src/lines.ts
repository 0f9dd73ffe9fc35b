// Usage: lines.js FILE [FALLBACK_CHARSET]
// Prints the lines of a text file as UTF-8. The file's charset is detected. FALLBACK_CHARSET is used for a file that
// has no BOM and is not UTF-8.
import { IOUtils } from "effect-ioutils"
import { Files, NodeIO } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const [path, fallbackCharset] = process.argv.slice(2)

runMain(IOUtils.writeLines(Files.lines(path, { fallbackCharset }), NodeIO.stdout))
