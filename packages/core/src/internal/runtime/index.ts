/** What Effect lacks, or its majors disagree on. Other packages get these. */
export { asFinalizer, childScope, forkNow, hasFailure, inScope, type Pull } from "./effectMajors.js"
export { attempt, checked, dualStream, millis, pause, pendingWork, pollWhile, recover } from "./effects.js"
export { acquireIn, closingOnFailure, scopedResource, withScope } from "./scope.js"
export { Mutex } from "./signal.js"
export { closeTyped, onClose, type OwnScope } from "./typedClose.js"
