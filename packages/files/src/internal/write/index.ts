/** Writing files. Other packages get these. */
export { checkWriteOptions, openFileOutput } from "./fileOutput.js"
