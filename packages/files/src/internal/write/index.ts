/** Writing files. Other packages get these. */
export { checkWriteOptions, descriptorOutput, openFileOutput } from "./fileOutput.js"
