// Usage: lines.js FILE [CHARSET]
// Prints the lines of a text file as UTF-8. CHARSET applies to a file that has no BOM, and is UTF-8 by default.
import { IOUtils } from "effect-ioutils"
import { Files, NodeIO } from "effect-ioutils/node"
import { runMain } from "./runMain.js"

const [path, charset] = process.argv.slice(2)

runMain(IOUtils.writeLines(Files.lines(path, { charset }), NodeIO.stdout))
