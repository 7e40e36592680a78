//go:build linux && (amd64 || arm64)

package crash

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"unsafe"

	"golang.org/x/sys/unix"
)

// launchArgument makes the test's own binary a launcher: it has its calls held,
// and then becomes the command. See seccomp_unotify(2).
const launchArgument = "launch-traced"

// launcherSocket is where the launcher sends the descriptor that reports its calls.
const launcherSocket = 3

// notification and response are struct seccomp_notif and struct seccomp_notif_resp.
type (
	notification struct {
		id     uint64
		thread uint32
		_      uint32
		number int32
		_      uint32
		_      uint64
		args   [6]uint64
	}
	response struct {
		id    uint64
		_     int64
		errno int32
		flags uint32
	}
)

// trace runs a command, and calls inspect before each call of [callTypes] that it
// or any descendant makes. The call fails with what inspect returns, unless that
// is 0. The error is that of the tracing, and never of the command.
func trace(cmd *exec.Cmd, inspect func(call) unix.Errno) error {
	listener, err := start(cmd)
	if err != nil {
		return err
	}
	defer unix.Close(listener)
	// The listener hangs up once the last process has been waited for.
	exited := make(chan struct{})
	go func() {
		_ = cmd.Wait() // the caller reads the exit code
		close(exited)
	}()
	types := callTypes()
	for {
		ready := []unix.PollFd{{Fd: int32(listener), Events: unix.POLLIN}}
		_, err := unix.Poll(ready, 100)
		if err != nil && !errors.Is(err, unix.EINTR) {
			return err
		}
		if ready[0].Revents&unix.POLLIN != 0 {
			answer(listener, types, inspect)
			continue
		}
		select {
		case <-exited:
			return nil
		default:
			runtime.Gosched()
		}
	}
}

// answer deals with one call. Either step fails if its thread has died meanwhile.
func answer(listener int, types map[int32]callType, inspect func(call) unix.Errno) {
	var n notification
	if ioctl(listener, unix.SECCOMP_IOCTL_NOTIF_RECV, unsafe.Pointer(&n)) != 0 {
		return
	}
	r := response{id: n.id, errno: -int32(inspect(decode(types[n.number], n.thread, n.args)))}
	if r.errno == 0 {
		r.flags = unix.SECCOMP_USER_NOTIF_FLAG_CONTINUE
	}
	for errno := unix.EINTR; errno == unix.EINTR; {
		errno = ioctl(listener, unix.SECCOMP_IOCTL_NOTIF_SEND, unsafe.Pointer(&r))
	}
}

func ioctl(fd int, request uintptr, argument unsafe.Pointer) unix.Errno {
	_, _, errno := unix.Syscall(unix.SYS_IOCTL, uintptr(fd), request, uintptr(argument))
	return errno
}

// start runs a command through the launcher, and returns the launcher's listener.
func start(cmd *exec.Cmd) (int, error) {
	self, err := os.Executable()
	if err != nil {
		return 0, err
	}
	pair, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return 0, err
	}
	defer unix.Close(pair[0])
	theirs := os.NewFile(uintptr(pair[1]), "launcher")
	cmd.Args = append([]string{self, launchArgument, cmd.Path}, cmd.Args[1:]...)
	cmd.Path = self
	cmd.ExtraFiles = []*os.File{theirs}
	if err := errors.Join(cmd.Start(), theirs.Close()); err != nil {
		return 0, err
	}

	control := make([]byte, unix.CmsgSpace(4))
	_, n, _, _, err := unix.Recvmsg(pair[0], make([]byte, 1), control, unix.MSG_CMSG_CLOEXEC)
	if err != nil {
		return 0, err
	}
	messages, err := unix.ParseSocketControlMessage(control[:n])
	if err != nil || len(messages) == 0 {
		return 0, fmt.Errorf("this kernel cannot hold system calls, which needs Linux 5.19: %w", cmd.Wait())
	}
	descriptors, err := unix.ParseUnixRights(&messages[0])
	if err != nil {
		return 0, err
	}
	return descriptors[0], nil
}

// launch is the launcher. It returns only with an error.
func launch(command []string) error {
	// The filter is for one thread, and for the program that this thread becomes.
	runtime.LockOSThread()
	if err := unix.Prctl(unix.PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0); err != nil {
		return err
	}
	steps := filter()
	program := unix.SockFprog{Len: uint16(len(steps)), Filter: &steps[0]}
	const flags = unix.SECCOMP_FILTER_FLAG_NEW_LISTENER | unix.SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV
	listener, _, errno := unix.Syscall(
		unix.SYS_SECCOMP, unix.SECCOMP_SET_MODE_FILTER, flags, uintptr(unsafe.Pointer(&program)))
	if errno != 0 {
		return errno
	}
	if err := unix.Sendmsg(launcherSocket, []byte{0}, unix.UnixRights(int(listener)), nil, 0); err != nil {
		return err
	}
	unix.CloseOnExec(launcherSocket)
	return unix.Exec(command[0], command, os.Environ())
}

// filter returns a program that holds the calls of [callTypes], but no opening of
// a file that cannot create it.
func filter() []unix.SockFilter {
	const (
		load      = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS
		ifEqual   = unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K
		ifAnyBit  = unix.BPF_JMP | unix.BPF_JSET | unix.BPF_K
		arguments = 16 // their offset in struct seccomp_data
	)
	hold := unix.SockFilter{Code: unix.BPF_RET, K: unix.SECCOMP_RET_USER_NOTIF}
	allow := unix.SockFilter{Code: unix.BPF_RET, K: unix.SECCOMP_RET_ALLOW}
	steps := []unix.SockFilter{{Code: load}}
	for number, kind := range callTypes() {
		body := []unix.SockFilter{hold}
		if kind.effect == creates {
			loadFlags := unix.SockFilter{Code: load, K: uint32(arguments + 8*(kind.target+1))}
			body = []unix.SockFilter{loadFlags, {Code: ifAnyBit, K: unix.O_CREAT, Jf: 1}, hold, allow}
		}
		steps = append(steps, unix.SockFilter{Code: ifEqual, K: uint32(number), Jf: uint8(len(body))})
		steps = append(steps, body...)
	}
	return append(steps, allow)
}
