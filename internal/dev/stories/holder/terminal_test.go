//go:build unix

package holder_test

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/gitcoin/gitcoin/internal/dev/ledgertest"
)

// A console is one command, with a person at the keyboard.
type console struct {
	t      *testing.T
	cmd    *exec.Cmd
	tty    *os.File
	screen string
	read   int // how much of the screen earlier expectations have used
}

func (w *world) run(t *testing.T, login string, args ...string) *console {
	cmd := exec.Command(args[0], args[1:]...)
	clone, env := w.machine(login)
	cmd.Dir, cmd.Env = clone, slices.Concat(env, []string{"PATH=" + os.Getenv("PATH"), "TERM=xterm", "NO_COLOR=" + os.Getenv("NO_COLOR")})
	tty := ledgertest.Must(pty.Start(cmd))(t)
	hung := time.AfterFunc(2*time.Minute, func() { _ = cmd.Process.Kill() })
	t.Cleanup(func() { hung.Stop(); _, _ = cmd.Process.Kill(), tty.Close() })
	return &console{t: t, cmd: cmd, tty: tty}
}

func (s *console) expect(text string) {
	s.t.Helper()
	for buf := make([]byte, 4096); !strings.Contains(s.screen[s.read:], text); {
		n, err := s.tty.Read(buf)
		if s.screen += string(buf[:n]); err != nil {
			s.t.Fatalf("%q never came:\n%s", text, s.screen)
		}
	}
	s.read += strings.Index(s.screen[s.read:], text) + len(text)
}

func (s *console) answer(question, keys string) {
	s.t.Helper()
	s.expect(question)
	ledgertest.Must(s.tty.WriteString(keys))(s.t)
}

// whisper types only once the echo is off, as a person is slow enough to.
func (s *console) whisper(question, keys string) {
	s.t.Helper()
	s.expect(question)
	for tries := 0; s.echoes() && tries < 500; tries++ {
		time.Sleep(10 * time.Millisecond)
	}
	s.answer("", keys)
}

func (s *console) echoes() bool {
	stty := exec.Command("stty", "-a")
	stty.Stdin = s.tty
	return !strings.Contains(string(ledgertest.Must(stty.Output())(s.t)), "-echo ")
}

func (s *console) exits(code int) {
	s.t.Helper()
	if _ = s.cmd.Wait(); s.cmd.ProcessState.ExitCode() != code {
		s.t.Fatalf("%v, not %d:\n%s", s.cmd.ProcessState, code, s.screen)
	}
}

func TestNewcomerAtATerminal(t *testing.T) {
	t.Setenv("NO_COLOR", "")
	w := &world{t: t, dir: t.TempDir()}
	w.found()
	w.keepRunning()

	register := w.run(t, "dave", "gitcoin", "register", "--wait")
	register.answer("with a new key", "y\n")
	register.whisper("(empty for none): ", "sesame\n")
	register.whisper("again: ", "sesam\n")
	register.whisper("(empty for none): ", "sesame\n")
	register.whisper("again: ", "sesame\n")
	register.expect("Waiting for approvals")
	w.run(t, "alice", "gitcoin", "approve", "1", "--yes").exits(0)
	register.expect("\x1b[32mLanded\x1b[0m in block")
	register.exits(0)

	w.check(os.WriteFile(w.dir+"/list.csv", []byte("dave,30\ndave,20\n"), 0o644))
	w.run(t, "alice", "gitcoin", "send", "--csv", w.dir+"/list.csv", "--yes", "--wait").exits(0)

	declined := w.run(t, "dave", "gitcoin", "send", "bob", "1")
	declined.answer("Sign this?", "\n")
	declined.exits(1)

	// An interrupt at the passphrase gives the terminal back as it was.
	interrupted := w.run(t, "dave", "sh", "-c", "trap : INT; gitcoin send bob 1 --yes; echo exit $?; read line")
	interrupted.whisper("id_ed25519: ", "\x03")
	if interrupted.expect("exit 2"); !interrupted.echoes() {
		t.Error("the echo stays off")
	}

	t.Setenv("NO_COLOR", "1")
	send := w.run(t, "dave", "create-tx", "--approve", "--wait")
	send.expect("dave can spend 50 GTC:\r\n   1. 30 GTC")
	send.answer("Pay whom?", "@bob\n")
	send.answer("How many GTC?", "51\n")
	send.answer("1 short of 51", "15\n")
	send.answer("Memo", "thanks\n")
	send.answer("Which coins", "3\n")
	send.answer("from 1 to 2", "1\n")
	send.answer("gets 15 GTC back as change.\r\nSign this? [y/N]", "yes\n")
	send.whisper("id_ed25519: ", "wrong\n")
	send.whisper("That is not it.", "sesame\n")
	send.expect("Landed in block")
	send.exits(0)
	if strings.Contains(register.screen+send.screen, "sesam") || strings.Contains(send.screen, "\x1b") {
		t.Errorf("a passphrase or a colour shows:\n%s%s", register.screen, send.screen)
	}
}

func TestDoubtIsAQuestionAtATerminal(t *testing.T) {
	w := &world{t: t, dir: t.TempDir()}
	w.found()
	w.run(t, "bob", "gitcoin", "send", "carol", "5", "--yes", "--wait", "--timeout", "1ms").exits(2)
	w.check(w.runner.Drain(t.Context()))
	w.forge.Advance(720 * time.Hour)

	send := w.run(t, "bob", "gitcoin", "send", "carol", "5")
	send.expect("as #1, which landed")
	send.answer("[that/another]", "y\n")
	send.answer("type that or another", "another\n")
	send.answer("Sign this?", "y\n")
	send.expect("#2 tx: bob")
	send.exits(0)
}

func TestAPersonIsAskedToReplaceOrPayBoth(t *testing.T) {
	w := &world{t: t, dir: t.TempDir()}
	w.found("rules=2")
	w.run(t, "bob", "gitcoin", "send", "carol", "50", "--yes").exits(0)

	correction := w.run(t, "bob", "gitcoin", "send")
	correction.expect("bob holds 1,000 GTC.")
	correction.answer("Pay whom?", "carol\n")
	correction.answer("How many GTC?", "5\n")
	correction.answer("Memo", "\n")
	correction.answer("Replace it, or pay both? [replace/both]", "replace\n")
	correction.answer("Sign this?", "y\n")
	correction.exits(0)

	second := w.run(t, "bob", "gitcoin", "send", "carol", "2")
	second.answer("[replace/both]", "both\n")
	second.answer("Sign this?", "y\n")
	second.exits(0)
	w.run(t, "bob", "gitcoin", "send", "carol", "1", "--yes").exits(0)

	w.check(w.runner.Drain(t.Context()))
	w.run(t, "carol", "gitcoin", "balance").expect("1,008 GTC")
	if strings.Contains(correction.screen, "coins") {
		t.Errorf("it speaks of coins:\n%s", correction.screen)
	}
}
