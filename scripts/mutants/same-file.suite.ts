// The tests for mutation testing of the code that stops a write from damaging a file that is being read.
import "../../packages/files/test/sameFile/identity.test.js"
import "../../packages/files/test/sameFile/writeGuard.test.js"
import "../../packages/files/test/sameFile/sameFile.test.js"
import "../../packages/files/test/disk/messages.test.js"
import "../../packages/files/test/disk/windows.test.js"
