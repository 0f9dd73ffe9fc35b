/** The functions for writing files that the other workspace packages may import. */
export { checkWriteOptions, descriptorOutput, openFileOutput } from "./fileOutput.js"
export { locate } from "./place.js"
export { withTargetPath, hiddenName, privateMode, randomId } from "./replace.js"
export { makeParents, syncFolders } from "./folders.js"
