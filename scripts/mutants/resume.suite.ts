// The tests for mutation testing of the code that resumes a partial download in a later call.
import "../../packages/http/test/save/partialFile.test.js"
import "../../packages/http/test/save/resume.test.js"
import "../../packages/http/test/save/byChecksum.test.js"
