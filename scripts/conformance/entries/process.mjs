import process from "node:process"
import { portableGroups } from "../cases/portable.mjs"
import { report } from "../cases/report.mjs"
import { systemGroups } from "../cases/system.mjs"

const [origin, otherOrigin, scratch] = process.argv.slice(2)
const origins = { origin, otherOrigin }
await report(origin, [...portableGroups(origins), ...systemGroups(origins, scratch)])
