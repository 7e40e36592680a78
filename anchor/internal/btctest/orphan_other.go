//go:build !linux

package btctest

import "syscall"

func dieWithParent() *syscall.SysProcAttr { return nil }
