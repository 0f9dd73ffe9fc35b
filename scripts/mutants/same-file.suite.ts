// The tests of the same-file rule.
import "../../packages/files/test/sameFile/sameFile.test.js"
import "../../packages/files/test/disk/messages.test.js"
