package crash

import "golang.org/x/sys/unix"

// olderCalls are those that newer processors have only in their "at" forms.
var olderCalls = map[int32]callType{
	unix.SYS_OPEN:   {"open", creates, 0},
	unix.SYS_MKDIR:  {"mkdir", adds, 0},
	unix.SYS_LINK:   {"link", adds, 1},
	unix.SYS_RENAME: {"rename", changes, 1},
	unix.SYS_UNLINK: {"unlink", changes, 0},
	unix.SYS_RMDIR:  {"rmdir", changes, 0},
}
