/** Reading files. Other packages get these. */
export { checkRange } from "./fileInput.js"
