//go:build e2e

package e2e

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
)

const (
	home    = "gitcoin/gitcoin"
	version = "v0.1.0"
	release = "gitcoin_" + version + "_" + runtime.GOOS + "_" + runtime.GOARCH

	// goFlags are those of a release and of the action, so that each library is compiled once.
	goFlags = "-trimpath -gcflags=all=-dwarf=false"
)

// What all the tests share, made once.
var (
	// source is a repository whose one commit, tagged, is this work tree.
	source, commit string
	// dist holds its archive and checksums, and unpacked that archive's content.
	dist, unpacked string
	// goEnv lets go build with the caches of this machine, and with no network.
	goEnv []string
	goBin string
)

func TestMain(m *testing.M) {
	if err := isolate(); err != nil {
		fmt.Println("These tests use only loopback, and here nothing enforces that:", err)
	}
	dir, err := os.MkdirTemp("", "gitcoin-e2e")
	if err == nil {
		err = prepare(dir)
	}
	code := 1
	if err == nil {
		code = m.Run()
	}
	if err = errors.Join(err, os.RemoveAll(dir)); err != nil {
		fmt.Println(err)
		code = 1
	}
	os.Exit(code)
}

// A shell runs programs in one folder, with none of this user's settings.
type shell struct {
	dir string
	env []string
}

func newShell(dir string, env ...string) shell {
	return shell{dir, append([]string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "GIT_CONFIG_NOSYSTEM=1", "GIT_TERMINAL_PROMPT=0",
	}, env...)}
}

func (s shell) in(dir string) shell { return shell{dir, s.env} }

func (s shell) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = s.dir, s.env
	return cmd
}

func (s shell) try(program string, args ...string) (string, error) {
	var stderr strings.Builder
	cmd := s.command(program, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s %s: %w\n%s%s", filepath.Base(program), args[0], err, out, &stderr)
	}
	return strings.TrimSpace(string(out)), err
}

func (s shell) run(t *testing.T, program string, args ...string) string {
	t.Helper()
	out, err := s.try(program, args...)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func prepare(dir string) error {
	here := shell{"../../..", os.Environ()}
	settings, err := here.try("go", "env", "GOROOT", "GOCACHE", "GOMODCACHE")
	if err != nil {
		return err
	}
	values := strings.Split(settings, "\n")
	goBin = filepath.Join(values[0], "bin")
	goEnv = []string{"GOCACHE=" + values[1], "GOMODCACHE=" + values[2], "GOPROXY=off", "GOTOOLCHAIN=local"}
	source, dist, unpacked = filepath.Join(dir, "source"), filepath.Join(dir, "dist"), filepath.Join(dir, release)
	if err := copyWorkTree(here, source); err != nil {
		return err
	}
	sh := newShell(dir, slices.Concat(goEnv, []string{"CGO_ENABLED=0", "GOFLAGS=" + goFlags})...).in(source)
	for _, line := range [][]string{
		{"git", "init", "--quiet", "--initial-branch=main"},
		{"git", "add", "--all"},
		{"git", "-c", "user.name=maintainer", "-c", "user.email=maintainer@example.com", "commit", "--quiet", "-m", "The tools"},
		{"git", "tag", version},
		// The anchor has tests of its own, and would double the time of this build.
		{"go", "run", "./internal/dev/dist", "-version", version, "-out", dist, "-anchor=false", "-targets", runtime.GOOS + "/" + runtime.GOARCH},
		{"tar", "-xzf", filepath.Join(dist, release+".tar.gz"), "-C", dir},
	} {
		if _, err := sh.try(line[0], line[1:]...); err != nil {
			return err
		}
	}
	commit, err = sh.try("git", "rev-parse", "HEAD")
	return err
}

// copyWorkTree leaves out the files of a ledger, in case this repository has become one.
func copyWorkTree(here shell, to string) error {
	listed, err := here.try("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "--",
		":!utxo/*.json", ":!genesis/*.json", ":!validators/*.json", ":!block.json")
	if err != nil {
		return err
	}
	for _, name := range slices.DeleteFunc(strings.Split(listed, "\x00"), func(name string) bool { return name == "" }) {
		data, err := os.ReadFile(filepath.Join(here.dir, name))
		if err == nil {
			err = atomicfile.Write(filepath.Join(to, name), data, 0o644)
		}
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func must[V any](v V, err error) func(*testing.T) V {
	return func(t *testing.T) V {
		t.Helper()
		check(t, err)
		return v
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
