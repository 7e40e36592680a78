//go:build unix

package holder_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

func TestAReadOnlyCloneShowsABalance(t *testing.T) {
	const nobody = 65534
	dir := t.TempDir()
	run := func(name string, args ...string) {
		t.Helper()
		if out, err := exec.Command(name, args...).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v: %s", name, err, out)
		}
	}
	l := lt.New(t, lt.Config{Dir: filepath.Join(dir, "remote"), Policy: lt.NoForge})
	l.Land(l.PaySlip("alice", "bob", 50, ""))
	clone := filepath.Join(dir, "clone")
	run("git", "clone", "--quiet", "--no-local", l.Save(), clone)
	l.Land(l.PaySlip("alice", "bob", 7, ""))
	l.Save()

	program := filepath.Join(dir, "gitcoin")
	run("cp", lt.Must(exec.LookPath("gitcoin"))(t), program)
	balance := exec.Command(program, "balance", "bob", "--repo", clone)
	balance.Dir = dir
	balance.Env = append(os.Environ(), isolated(dir)...)
	if os.Getuid() == 0 {
		// No file is read-only for root.
		run("chown", "-R", "65534", filepath.Dir(dir))
		balance.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	run("chmod", "-R", "a-w", clone)
	defer run("chmod", "-R", "u+w", clone)

	out, err := balance.CombinedOutput()
	if err != nil || !strings.Contains(string(out), "1,050 GTC") || !strings.Contains(string(out), "is read-only") {
		t.Fatalf("%v: %s", err, out)
	}
}
