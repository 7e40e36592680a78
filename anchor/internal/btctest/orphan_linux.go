package btctest

import "syscall"

// dieWithParent ends btcd even if the test binary panics before its clean-up.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
