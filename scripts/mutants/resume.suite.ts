// The tests of downloads that go on in a later call.
import "../../packages/http/test/save/partialFile.test.js"
import "../../packages/http/test/save/resume.test.js"
