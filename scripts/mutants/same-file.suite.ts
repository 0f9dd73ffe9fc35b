// The tests of the same-file rule.
import "../../packages/files/test/disk/sameFile.test.js"
import "../../packages/files/test/disk/messages.test.js"
