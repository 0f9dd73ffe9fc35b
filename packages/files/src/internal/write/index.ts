/** Writing files. Other packages get these. */
export { checkWriteOptions, descriptorOutput, locate, openFileOutput } from "./fileOutput.js"
export { blaming, hiddenName, privateMode, randomId } from "./replace.js"
