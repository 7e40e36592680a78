package local

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/zk"
)

func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

// A desk is a folder in which real git, ssh-keygen and gpg run, with none of the user's settings.
type desk struct {
	*testing.T
	dir     string
	env     []string
	commits int
}

func newDesk(t *testing.T, programs ...string) *desk {
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil && os.Getenv("CI") != "true" {
			t.Skipf("%s is not installed", program)
		}
	}
	// The path of gpg-agent's socket must be short.
	dir := must(os.MkdirTemp("", "zk"))
	d := &desk{T: t, dir: dir, env: []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + dir, "GNUPGHOME=" + dir, "GIT_CONFIG_NOSYSTEM=1", "LC_ALL=C",
		"GIT_AUTHOR_NAME=A", "GIT_AUTHOR_EMAIL=a@example.org", "GIT_COMMITTER_NAME=A", "GIT_COMMITTER_EMAIL=a@example.org",
	}}
	t.Cleanup(func() {
		_, _ = d.try("", "gpgconf", "--kill", "all") // this folder's agent, if one was started
		must(0, os.RemoveAll(dir))
	})
	d.write("gpg-agent.conf", "s2k-count 65536\n")
	return d
}

func (d *desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d *desk) read(name string) string { return string(must(os.ReadFile(d.path(name)))) }

func (d *desk) write(name, content string) {
	must(0, os.WriteFile(d.path(name), []byte(content), 0o700))
}

func (d *desk) try(input, program string, args ...string) (string, error) {
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env, cmd.Stdin = d.dir, d.env, strings.NewReader(input)
	out, err := cmd.Output()
	return string(bytes.TrimSuffix(out, []byte("\n"))), err
}

func (d *desk) feed(input, program string, args ...string) string {
	d.Helper()
	out, err := d.try(input, program, args...)
	if exit, ok := err.(*exec.ExitError); ok { //nolint:errorlint // Output does not wrap it
		d.Fatalf("%s %v: %s", program, args, exit.Stderr)
	}
	return must(out, err)
}

// run takes words with no spaces in them, and then any.
func (d *desk) run(words string, args ...string) string {
	d.Helper()
	fields := strings.Fields(words)
	return d.feed("", fields[0], append(fields[1:], args...)...)
}

func (d *desk) sshKey(name, options string) {
	d.Helper()
	d.run("ssh-keygen -q -C test -f "+name+" "+options, "-N", "")
}

func (d *desk) gpg(passphrase, words string) string {
	d.Helper()
	return d.feed("", "gpg", append([]string{"--batch", "--yes", "--pinentry-mode", "loopback", "--passphrase", passphrase}, strings.Fields(words)...)...)
}

// fingerprints lists a key's, and then its subkeys'.
func (d *desk) fingerprints(name string) (all []string) {
	for line := range strings.Lines(d.gpg("", "--with-colons --list-keys "+name)) {
		if strings.HasPrefix(line, "fpr:") {
			all = append(all, strings.Split(line, ":")[9])
		}
	}
	return all
}

// commit makes one in repo with git's settings, such as those of [desk.by].
func (d *desk) commit(repo, settings string) string {
	d.Helper()
	d.commits++
	d.run("git -C "+repo+" "+settings+" commit -q --allow-empty -m", "change "+strconv.Itoa(d.commits))
	return d.run("git -C " + repo + " rev-parse HEAD")
}

func (d *desk) by(keyFile string) string {
	return "-c commit.gpgSign -c tag.gpgSign -c gpg.format=ssh -c user.signingKey=" + d.path(keyFile)
}

func (d *desk) open(dirs, revisions string, before time.Time) (*Source, error) {
	var paths []string
	for dir := range strings.FieldsSeq(dirs) {
		paths = append(paths, d.path(dir))
	}
	return Open(gitdb.Isolate(d.Context()), paths, strings.Fields(revisions), before)
}

func (d *desk) gather(dirs, revisions string, keyring zk.Keyring) (zk.Heads, *zk.Tally, []byte) {
	s := must(d.open(dirs, revisions, time.Time{}))
	tally, evidence, err := s.Gather(gitdb.Isolate(d.Context()), keyring, nil)
	return s.Heads, must(tally, err), evidence
}

func noQuestion(question string) ([]byte, error) { panic("asked: " + question) }

// requireFailure wants no verdict, and the words in the error or its hint.
func requireFailure(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || hint.IsRefused(err) || !strings.Contains(err.Error()+"\n"+hint.Of(err), words) {
		t.Errorf("got %v (hint: %s), want a failure with %q", err, hint.Of(err), words)
	}
}
