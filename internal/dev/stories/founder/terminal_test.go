//go:build unix

package founder_test

import (
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

func TestInitAsksATerminalForThePreset(t *testing.T) {
	for _, c := range []struct {
		flag, typed string
		asked       int
		community   bool
	}{
		{typed: "\n", asked: 1, community: true},
		{typed: "3\n2\n", asked: 2},
		{flag: "--yes", typed: "1\n"},
		{flag: "--preset=community", typed: "2\n", community: true},
	} {
		home := t.TempDir()
		cmd := exec.Command("gitcoin", strings.Fields("init ledger --founder alice --key-file alice.key "+c.flag)...)
		cmd.Dir, cmd.Env = home, append(os.Environ(), "HOME="+home, "GITCOIN_HOME="+home, "GIT_CONFIG_NOSYSTEM=1")
		tty := lt.Must(pty.Start(cmd))(t)
		lt.Must(tty.WriteString(c.typed))(t)
		screen, _ := io.ReadAll(tty) // on Linux it ends in an error, when the command does
		if err := cmd.Wait(); err != nil || tty.Close() != nil {
			t.Fatalf("%+v: %v\n%s", c, err, screen)
		}
		policy := lt.Must(ledger.ParsePolicy(lt.Must(os.ReadFile(filepath.Join(home, "ledger", ledger.PolicyPath)))(t)))(t)
		if policy.PaidRegistration != c.community || strings.Count(string(screen), "Preset [community]:") != c.asked {
			t.Errorf("%+v gives %+v\n%s", c, policy, screen)
		}
	}
}
