package holder_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/rogpeppe/go-internal/testscript"
)

// project makes the repository $APP, in which each of $WORK/key1 to key5 signed
// two commits, and key6 one.
func project(ts *testscript.TestScript, w *world, _ []string) {
	if _, err := exec.LookPath("ssh-keygen"); err != nil && os.Getenv("CI") != "true" {
		w.t.Skip("ssh-keygen is not installed")
	}
	app := filepath.Join(w.dir, "app")
	ts.Setenv("APP", app)
	ts.Check(ts.Exec("git", "init", "--quiet", app))
	for i := range 11 {
		key := filepath.Join(w.dir, "key"+strconv.Itoa(i/2+1))
		if i%2 == 0 {
			ts.Check(ts.Exec("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key))
		}
		ts.Check(ts.Exec("git", "-C", app, "-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "gpg.format=ssh", "-c", "user.signingKey="+key,
			"commit", "--quiet", "--allow-empty", "--gpg-sign", "--message", "Change "+strconv.Itoa(i)))
	}
}

// claim KEY PAYEE FILE claims the reward of $WORK/terms.json, in a file below $WORK.
func claim(ts *testscript.TestScript, w *world, args []string) {
	ts.Check(ts.Exec("gitcoin-zk", "reward", "claim", filepath.Join(w.dir, "terms.json"), "--project", ts.Getenv("APP"),
		"--key-file", filepath.Join(w.dir, args[0]), "--payee", args[1], "--out", filepath.Join(w.dir, args[2])))
}

// replace FILE OLD NEW COPY writes a copy of a file, with one text for another.
func replace(ts *testscript.TestScript, _ *world, args []string) {
	content := ts.ReadFile(args[0])
	if !strings.Contains(content, args[1]) {
		ts.Fatalf("%s does not hold %s", args[0], args[1])
	}
	ts.Check(os.WriteFile(ts.MkAbs(args[3]), []byte(strings.Replace(content, args[1], args[2], 1)), 0o644))
}
