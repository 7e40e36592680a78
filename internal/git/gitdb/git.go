package gitdb

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/gitcoin/gitcoin/internal/text/hint"
)

type isolation struct{}

// Isolate returns a context under which no setting of the user's or of the
// machine's reaches git. It is for repositories that this process made, and
// for a forge inside it.
func Isolate(ctx context.Context) context.Context { return context.WithValue(ctx, isolation{}, true) }

// Command prepares a run of git in dir. Every git that the tools start comes
// from here. It has the user's settings, since their credentials and proxy are
// among them, unless the context is from [Isolate].
func Command(ctx context.Context, dir string, args ...string) *exec.Cmd {
	env, options := slices.DeleteFunc(os.Environ(), namesRepository), []string{"-C", dir}
	if ctx.Value(isolation{}) != nil {
		// HOME leads to the global settings, attributes and .netrc. The empty
		// template keeps the machine's hooks out of a new repository.
		env = slices.DeleteFunc(env, isSetting)
		env = append(env, "HOME="+os.DevNull, "XDG_CONFIG_HOME="+os.DevNull,
			"GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_NOSYSTEM=1", "GIT_ATTR_NOSYSTEM=1", "GIT_TEMPLATE_DIR=", "GIT_TERMINAL_PROMPT=0")
		// A mounted folder can show another owner for what this process wrote.
		options = append(options, "-c", "safe.directory=*")
	}
	cmd := exec.CommandContext(ctx, "git", append(options, args...)...)
	cmd.Env = slices.Concat(env, []string{"LC_ALL=C", "GIT_NO_REPLACE_OBJECTS=1"})
	// A killed git leaves its locks, and that of a shallow checkout would fail
	// every later fetch. One that is asked to end removes them.
	cmd.Cancel = func() error {
		if cmd.Process.Signal(syscall.SIGTERM) == nil {
			return nil
		}
		return cmd.Process.Kill()
	}
	// A transport helper can outlive a killed git, and would hold its pipes.
	cmd.WaitDelay = waitDelay
	return cmd
}

// namesRepository reports whether a variable would point git away from its
// folder, as those do that git sets for a hook.
func namesRepository(variable string) bool {
	name, _, _ := strings.Cut(variable, "=")
	return slices.Contains([]string{"GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", "GIT_NAMESPACE"}, name)
}

// isSetting reports whether a variable steers git or its HTTP library. The one
// that says where git's own programs are is part of its installation.
func isSetting(variable string) bool {
	name, _, _ := strings.Cut(strings.ToUpper(variable), "=")
	return strings.HasPrefix(name, "GIT_") && name != "GIT_EXEC_PATH" || strings.HasSuffix(name, "_PROXY") || name == "NETRC"
}

// Git runs git in the repository, and returns its output less the last newline.
func (r *Repo) Git(ctx context.Context, args ...string) (string, error) {
	return r.GitInput(ctx, "", args...)
}

// durableSettings have git sync each file before it gives that its name, and keep
// what it receives as one pack, which is whole or absent. Git before 2.36 knows
// no core.fsync, and syncs packs alone. No git syncs a folder.
var durableSettings = []string{
	"-c", "core.fsync=all",
	"-c", "core.fsyncMethod=fsync",
	"-c", "fetch.unpackLimit=1",
}

// GitInput is like [Repo.Git], with text for git's standard input. A command that
// calls a remote has a time limit. Past that, the error wraps [context.DeadlineExceeded].
func (r *Repo) GitInput(ctx context.Context, input string, args ...string) (string, error) {
	command := commandOf(args)
	if r.mayCallRemote(command) {
		limited, cancel, err := withRemoteTimeout(ctx)
		if err != nil {
			return "", err
		}
		defer cancel()
		ctx = limited
	}
	cmd := Command(ctx, r.Dir, slices.Concat(durableSettings, r.options, args)...)
	cmd.Env = append(cmd.Env, r.Env...)
	var stdout, stderr bytes.Buffer
	cmd.Stdout = &stdout
	cmd.Stderr = &stderr
	if input != "" {
		cmd.Stdin = strings.NewReader(input)
	}
	err := cmd.Run()
	out := strings.TrimSuffix(stdout.String(), "\n")
	if err == nil {
		return out, nil
	}
	if cause, ok := errors.AsType[*timeoutError](context.Cause(ctx)); ok {
		return out, fmt.Errorf("git %s: %w", command, cause)
	}
	return out, &gitError{command, stderr.String(), errors.Join(ctx.Err(), err)}
}

// commandOf returns the git command that comes after any options -c and -C.
func commandOf(args []string) string {
	for len(args) > 2 && (args[0] == "-c" || args[0] == "-C") {
		args = args[2:]
	}
	return args[0]
}

func gitSaid(err error, words string) bool {
	failed, ok := errors.AsType[*gitError](err)
	return ok && strings.Contains(failed.stderr, words)
}

// admitBare lets git use the bare repository that it refused under
// safe.bareRepository=explicit, which asks that the user name one: they have.
//
// The setting guards against a bare repository that arrives as files of another,
// with a stranger's commands in its configuration. That one stays refused.
func (r *Repo) admitBare(ctx context.Context, refusal error) error {
	r.options = []string{"-c", "safe.bareRepository=all"}
	dir, err := r.Git(ctx, "rev-parse", "--absolute-git-dir")
	if err != nil {
		return err
	}
	tracked, err := (&Repo{Dir: filepath.Dir(dir)}).Git(ctx, "ls-files", "--", ":(literal,icase)"+filepath.Base(dir))
	if tracked != "" || err != nil && !gitSaid(err, "not a git repository (or any") {
		return hint.With(refusal, "it is part of another repository, whose authors may have written its settings; use a clone of your own")
	}
	return nil
}
