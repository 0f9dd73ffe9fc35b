/**
 * Helpers that Effect lacks, or that differ between Effect 3 and 4. This file exports those that other packages need.
 */
export type { CallbackError, CallbackServices } from "./callbackTypes.js"
export { dualStream } from "./duals.js"
export {
  asFinalizer,
  childScope,
  forkNow,
  fromPull,
  yieldNow,
  fromCallback,
  hasFailure,
  inScope,
  type Pull,
  type ServiceTag,
  serviceTag
} from "./effectMajors.js"
export { attempt, checked, millis, pendingWork, recover } from "./effects.js"
export { Mutex } from "./mutex.js"
export { ownBytes } from "./ownBytes.js"
export { Pacer } from "./pacer.js"
export { acquireIn, claimBuffers, closingOnFailure, scopedResource, using, withScope } from "./scope.js"
export { defaultTracer } from "./tracer.js"
export { closeTyped, onClose, type OwnScope } from "./typedClose.js"
export { inHelperFiber, pause, pollWhile, uninterruptibleExceptPolling } from "./waiting.js"
