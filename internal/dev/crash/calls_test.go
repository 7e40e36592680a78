//go:build linux && (amd64 || arm64)

package crash

import (
	"bytes"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// An effect is what a system call does to the disk.
type effect int

const (
	// starts runs a program.
	starts effect = iota
	// creates opens a file, and makes it if need be. Its flags follow its path.
	creates
	// adds makes a name, which takes space.
	adds
	// changes renames or deletes, which works on a full disk.
	changes
	// writes and syncs take a file descriptor, and the others a path.
	writes
	syncs
)

// A callType describes a system call that the tracer holds.
type callType struct {
	name   string
	effect effect
	// target is the index of the argument that names the file.
	target int
}

func callTypes() map[int32]callType {
	types := map[int32]callType{
		unix.SYS_EXECVE:    {"execve", starts, 0},
		unix.SYS_OPENAT:    {"openat", creates, 1},
		unix.SYS_MKDIRAT:   {"mkdirat", adds, 1},
		unix.SYS_LINKAT:    {"linkat", adds, 3},
		unix.SYS_SYMLINKAT: {"symlinkat", adds, 2},
		unix.SYS_RENAMEAT:  {"renameat", changes, 3},
		unix.SYS_RENAMEAT2: {"renameat2", changes, 3},
		unix.SYS_UNLINKAT:  {"unlinkat", changes, 1},
		unix.SYS_WRITE:     {"write", writes, 0},
		unix.SYS_WRITEV:    {"writev", writes, 0},
		unix.SYS_PWRITE64:  {"pwrite", writes, 0},
		unix.SYS_FTRUNCATE: {"ftruncate", writes, 0},
		unix.SYS_FSYNC:     {"fsync", syncs, 0},
		unix.SYS_FDATASYNC: {"fdatasync", syncs, 0},
	}
	maps.Copy(types, olderCalls)
	return types
}

// A call is a system call that has not been carried out yet.
type call struct {
	callType
	// path is the file in question. It is absolute, unless that is a pipe or the like.
	path string
	// descriptor leads to that file, for a call that takes one.
	descriptor string
}

func (c call) String() string { return c.name + " " + c.path }

// needsSpace reports whether the call fails on a full disk. A sync may, since
// some file systems look for space only then.
func (c call) needsSpace() bool {
	if c.effect == creates || c.effect == adds {
		_, err := os.Lstat(c.path)
		return err != nil
	}
	return c.effect == writes || c.effect == syncs
}

// decode reads the arguments of a thread's call. A thread that has died gives no path.
func decode(kind callType, thread uint32, args [6]uint64) call {
	c := call{callType: kind}
	proc := fmt.Sprintf("/proc/%d/", thread)
	if kind.effect == writes || kind.effect == syncs {
		c.descriptor = fmt.Sprint(proc, "fd/", args[kind.target])
		c.path, _ = os.Readlink(c.descriptor)
		return c
	}
	c.path = readString(proc+"mem", args[kind.target])
	if filepath.IsAbs(c.path) {
		return c
	}
	base := proc + "cwd"
	// In the "at" forms, a folder's descriptor comes before the path.
	isAtForm := strings.HasSuffix(strings.TrimSuffix(kind.name, "2"), "at")
	if isAtForm && int32(args[kind.target-1]) != unix.AT_FDCWD {
		base = fmt.Sprint(proc, "fd/", int32(args[kind.target-1]))
	}
	dir, _ := os.Readlink(base)
	c.path = filepath.Join(dir, c.path)
	return c
}

func readString(memory string, address uint64) string {
	f, err := os.Open(memory)
	if err != nil {
		return ""
	}
	defer f.Close()
	buf := make([]byte, unix.PathMax)
	n, _ := f.ReadAt(buf, int64(address)) // it fails where the string's page is the last
	text, _, _ := bytes.Cut(buf[:n], []byte{0})
	return string(text)
}
