import { portableGroups } from "../cases/portable.mjs"
import { report } from "../cases/report.mjs"

const origins = { origin: location.origin, otherOrigin: new URLSearchParams(location.search).get("other") }
await report(origins.origin, portableGroups(origins))
