/** Reading files. Other packages get these. */
export { checkRange, descriptorInput } from "./fileInput.js"
