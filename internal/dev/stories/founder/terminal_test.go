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
		home, screen := initOnTerminal(t, "--supply 9 "+c.flag, c.typed)
		policy := lt.Must(ledger.ParsePolicy(lt.Must(os.ReadFile(filepath.Join(home, "ledger", ledger.PolicyPath)))(t)))(t)
		if policy.PaidRegistration != c.community || strings.Count(screen, "Preset [community]:") != c.asked {
			t.Errorf("%+v gives %+v\n%s", c, policy, screen)
		}
	}
}

func TestInitAsksATerminalForTheSupply(t *testing.T) {
	for _, c := range []struct {
		flag, typed string
		asked       int
		supply      string
	}{
		{typed: "\n", asked: 1, supply: "4,294,967,295"},
		{flag: "--holder bob=500", typed: "1,000\n499\n1 000\n", asked: 3, supply: "1,000"},
		{flag: "--yes", typed: "7\n", supply: "4,294,967,295"},
		{flag: "--supply 9", typed: "7\n", supply: "9"},
	} {
		_, screen := initOnTerminal(t, "--preset classic "+c.flag, c.typed)
		founded := strings.Contains(screen, "Founded a ledger of "+c.supply+" GTC")
		if !founded || strings.Count(screen, "Supply [4,294,967,295]:") != c.asked {
			t.Errorf("%+v gives\n%s", c, screen)
		}
	}
}

// initOnTerminal founds a ledger in the folder ledger below home, and returns what the terminal showed.
func initOnTerminal(t *testing.T, flags, typed string) (home, screen string) {
	home = t.TempDir()
	cmd := exec.Command("gitcoin", strings.Fields("init ledger --founder alice --key-file alice.key "+flags)...)
	cmd.Dir = home
	cmd.Env = append(os.Environ(), "HOME="+home, "GITCOIN_HOME="+home, "GIT_CONFIG_NOSYSTEM=1")
	tty := lt.Must(pty.Start(cmd))(t)
	lt.Must(tty.WriteString(typed))(t)
	shown, _ := io.ReadAll(tty) // on Linux it ends in an error, when the command does
	if err := cmd.Wait(); err != nil || tty.Close() != nil {
		t.Fatalf("%s: %v\n%s", flags, err, shown)
	}
	return home, string(shown)
}
