//go:build linux && (amd64 || arm64)

package crash

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

// A world is a folder in which commands run. Only that folder suffers crashes.
type world struct {
	t   *testing.T
	dir string
	// home has git's settings, and what a traced command prints.
	home string
	// slip is the id of the slip that the scenario is about, if any.
	slip string
	// story says what has happened to the folder, for a failure's message.
	story string
	// rules is the flag of init that chooses the rule set, if any.
	rules string
}

func newWorld(t *testing.T) *world {
	top := lt.Must(filepath.EvalSymlinks(t.TempDir()))(t)
	w := &world{t: t, dir: filepath.Join(top, "disk"), home: top, story: "in the set-up"}
	w.must(os.Mkdir(w.dir, 0o755))
	return w
}

func (w *world) fatalf(format string, args ...any) {
	w.t.Helper()
	w.t.Fatalf("%s: %s", w.story, fmt.Sprintf(format, args...))
}

func (w *world) must(err error) {
	w.t.Helper()
	if err != nil {
		w.fatalf("%v", err)
	}
}

// command prepares a command line, in which $DIR and $SLIP are the world's.
func (w *world) command(line string) *exec.Cmd {
	words := strings.Fields(line)
	for i := range words {
		words[i] = strings.NewReplacer("$DIR", w.dir, "$SLIP", w.slip).Replace(words[i])
	}
	if words[0] == "gitcoin" {
		words[0] = gitcoinPath
	}
	cmd := exec.CommandContext(w.t.Context(), words[0], words[1:]...)
	cmd.Dir = w.dir
	cmd.Env = []string{
		"PATH=" + os.Getenv("PATH"),
		"HOME=" + w.home,
		"GITCOIN_HOME=" + filepath.Join(w.dir, "keys"),
		"GIT_CONFIG_NOSYSTEM=1",
		"GIT_TEMPLATE_DIR=",
	}
	return cmd
}

// try returns all that a command prints, and its exit code.
func (w *world) try(line string) (string, int) {
	cmd := w.command(line)
	out, _ := cmd.CombinedOutput() // the exit code tells
	return string(out), cmd.ProcessState.ExitCode()
}

// run requires that each command succeeds, and returns the last one's output.
func (w *world) run(lines ...string) string {
	w.t.Helper()
	var out []byte
	for _, line := range lines {
		var stderr bytes.Buffer
		var err error
		cmd := w.command(line)
		cmd.Stderr = &stderr
		if out, err = cmd.Output(); err != nil {
			w.fatalf("%s: %v\n%s%s", line, err, out, &stderr)
		}
	}
	return strings.TrimRight(string(out), "\n")
}

func (w *world) expect(what string, got, want any) {
	w.t.Helper()
	if got != want {
		w.fatalf("%s is %q, not %q", what, fmt.Sprint(got), fmt.Sprint(want))
	}
}

func (w *world) write(name, content string) {
	w.must(os.WriteFile(filepath.Join(w.dir, name), []byte(content), 0o644))
}

// read returns "" for a file that is absent.
func (w *world) read(name string) string {
	content, _ := os.ReadFile(filepath.Join(w.dir, name))
	return string(content)
}

// expectBalance also requires that the repository passes the audit.
func (w *world) expectBalance(repo, holder string, want int) {
	w.t.Helper()
	w.run("gitcoin audit --repo " + repo)
	var answer struct{ Balance int }
	w.must(json.Unmarshal([]byte(w.run("gitcoin balance --json --repo "+repo+" "+holder)), &answer))
	w.expect("the balance of "+holder+" in "+repo, answer.Balance, want)
}

// expectSound requires that git finds no damage in a repository, and none of its
// locks.
func (w *world) expectSound(gitDir string) {
	w.t.Helper()
	w.run("git --git-dir " + gitDir + " fsck --no-dangling --no-reflogs")
	for _, lock := range []string{"index", "HEAD", "config", "packed-refs", "refs/heads/main"} {
		if _, err := os.Stat(filepath.Join(w.dir, gitDir, lock+".lock")); err == nil {
			w.fatalf("%s/%s.lock is left", gitDir, lock)
		}
	}
}

func (w *world) inbox(repo string) string {
	return w.run("git -C " + repo + " for-each-ref --format=%(refname) refs/heads/gitcoin/inbox/")
}

// snapshot returns the folder as it is.
func (w *world) snapshot() image {
	d := lt.Must(watch(w.dir))(w.t)
	defer d.close()
	return d.look().after(kill)
}
