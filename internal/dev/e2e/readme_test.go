//go:build e2e && unix

package e2e

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/creack/pty"

	"github.com/gitcoin/gitcoin/internal/dev/forgetest"
	jobs "github.com/gitcoin/gitcoin/internal/sandbox/runner"
)

// readme returns the README's blocks of commands: the first screen's, that of a
// ledger with no forge, and the founder's.
func readme(t *testing.T) (first []string, local, founding string) {
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)\n```").FindAllStringSubmatch(string(must(os.ReadFile("../../../README.md"))(t)), -1)
	if len(blocks) != 3 {
		t.Fatalf("the README has %d blocks of commands, and these tests run 3", len(blocks))
	}
	return strings.Split(blocks[0][1], "\n"), blocks[1][1], blocks[2][1]
}

// A terminal runs shell commands, says yes to what they ask, and sets no passphrase.
type terminal struct {
	*exec.Cmd
	tty    *os.File
	screen []byte
}

func openTerminal(t *testing.T, sh shell, commands string) *terminal {
	term := &terminal{Cmd: sh.command("sh", "-e", "-c", commands)}
	term.tty = must(pty.Start(term.Cmd))(t)
	t.Cleanup(func() {
		_ = syscall.Kill(-term.Process.Pid, syscall.SIGINT) // as Ctrl-C does; it may have ended
		_ = term.Wait()
		check(t, term.tty.Close())
	})
	return term
}

// await returns the first group of a pattern, once the screen shows it.
func (term *terminal) await(t *testing.T, pattern string) string {
	t.Helper()
	for chunk := make([]byte, 4096); ; {
		if match := regexp.MustCompile(pattern).FindSubmatch(term.screen); match != nil {
			return string(match[1])
		}
		n, err := term.tty.Read(chunk)
		if term.screen = append(term.screen, chunk[:n]...); err != nil {
			t.Fatalf("%s never came:\n%s", pattern, term.screen)
		}
		asks := func(prompt string) bool { return bytes.HasSuffix(term.screen, []byte(prompt)) }
		switch {
		case asks("[y/N] "):
			must(term.tty.WriteString("y\n"))(t)
		case asks("Supply [4,294,967,295]: "), asks("(empty for none): "):
			must(term.tty.WriteString("\n"))(t)
		}
	}
}

func TestTheREADMEsFirstScreen(t *testing.T) {
	t.Parallel()
	first, _, _ := readme(t)
	// The second command is what runs this test.
	if test, _, _ := strings.Cut(first[1], "#"); !strings.Contains(string(must(os.ReadFile("../../../.ci/run"))(t)), "\n"+strings.TrimSpace(test)+"\n") {
		t.Errorf(".ci/run does not call %q", test)
	}
	sh := newShell(t.TempDir(), slices.Concat(goEnv, []string{"CGO_ENABLED=0", "GOFLAGS=" + goFlags})...).in(source)
	site := openTerminal(t, sh, first[0]).await(t, `explorer is at (http://[\d.:]+)/`)
	if got := parseSnapshot(t, get(t, site+"/ledger.json")); len(got.Validators) != 4 {
		t.Errorf("the demo shows %+v", got)
	}
}

func TestTheREADMERunsALedgerWithNoForge(t *testing.T) {
	t.Parallel()
	_, local, _ := readme(t)
	sh := newShell(t.TempDir(), "NO_COLOR=1", "PATH="+unpacked+":"+os.Getenv("PATH"))
	if got := openTerminal(t, sh, local).await(t, `(?s)transfers +(\d+): .*\nvalid: `); got != "1" {
		t.Errorf("the audit finds %s transfers", got)
	}
}

// gh stands in for the two things that the README asks of GitHub's own command.
const gh = `#!/bin/sh
case "$1 $2" in
"auth token") echo %[1]s ;;
"repo create") git remote add origin %[2]s && git -c credential.helper='!f() { echo username=x; echo password=%[1]s; }; f' push -u origin HEAD ;;
*) exit 1 ;;
esac
`

func TestTheREADMEFoundsALedger(t *testing.T) {
	t.Parallel()
	const repo = "alice/ledger"
	f, bin := forgetest.Start(t), t.TempDir()
	alice := f.User("alice")
	f.User("bob")
	f.Repository(repo)
	(&story{runner: &runner{t: t, forge: f}}).publishTools()
	check(t, os.WriteFile(filepath.Join(bin, "gh"), fmt.Appendf(nil, gh, alice.Token, f.CloneURL(repo)), 0o755))
	stop := (&jobs.Runner{Forge: f.Forge, Repository: repo, Dir: t.TempDir()}).Start(t.Context())
	defer func() { check(t, stop()) }()

	_, _, founding := readme(t)
	sh := newShell(t.TempDir(), "NO_COLOR=1", "GITHUB_SERVER_URL="+f.URL(), "PATH="+bin+":"+unpacked+":"+os.Getenv("PATH"))
	if got := openTerminal(t, sh, founding).await(t, `(?s)transfers +(\d+): .*\nvalid: `); got != "1" {
		t.Errorf("the audit finds %s transfers", got)
	}
}
