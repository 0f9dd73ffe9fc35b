/** The functions for writing files that the other workspace packages may import. */
export { descriptorOutput, openFileOutput, stagedOutput } from "./fileOutput.js"
export { privateMode } from "./ownership.js"
export { locate, type Place } from "./place.js"
export { asTempFile, Cleanup, creationMode, hiddenName, namingTarget, randomId } from "./tempFile.js"
export { startWrite, type Write, writeSettings } from "./write.js"
export { syncFolders } from "./folders.js"
