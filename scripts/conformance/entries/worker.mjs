import { portableGroups } from "../cases/portable.mjs"
import { report } from "../cases/report.mjs"

export default { test: (_, { origin, otherOrigin }) => report(origin, portableGroups({ origin, otherOrigin })) }
