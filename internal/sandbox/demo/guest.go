package demo

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// guest is the account of whoever tries the commands.
const guest = "guest"

// seatGuest writes the settings that point a shell at the demo, and returns the
// lines that use them. They hold a token, and so are not printed themselves.
func (d *Demo) seatGuest() ([]string, error) {
	f := d.stage.Forge
	account, err := d.stage.Member(guest)
	if err != nil {
		return nil, err
	}
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	clone, err := filepath.Abs(d.options.Clone)
	if err != nil {
		return nil, err
	}
	settings := filepath.Join(d.scratch, "guest.sh")
	script := fmt.Sprintf("export GITHUB_SERVER_URL=%s GITHUB_API_URL=%s GH_TOKEN=%s\nexport GITCOIN_HOME=%s PATH=%s:\"$PATH\"\ncd %s\n",
		f.URL(), f.APIURL(), account.Token, quote(filepath.Join(d.scratch, "keys")), quote(filepath.Dir(program)), quote(clone))
	return []string{
		". " + quote(settings),
		"gitcoin register --yes --wait",
		"gitcoin send alice 5 -m thanks --yes --wait",
		"gitcoin balance",
		"git pull --quiet --ff-only && gitcoin audit --strict",
		"gitcoin bounty list",
		"gitcoin send bob 1 -m " + prizeMemo + " --yes --wait",
	}, os.WriteFile(settings, []byte(script), 0o600)
}

func quote(path string) string { return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'" }
