package foundercmd

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// hasNoForge reads --forge, and refuses the flags that need one if there is none.
func (f *initFlags) hasNoForge(cmd *cobra.Command) (bool, error) {
	switch forge := ledger.Forge(strings.ToLower(strings.TrimSpace(f.forge))); {
	case forge == ledger.GitHub:
		return false, nil
	case forge != ledger.NoForge:
		return false, hint.With(fmt.Errorf("these tools have no client for the forge %.40q", f.forge), "choose github, or none, which runs on any git host")
	case f.founder == "":
		return false, hint.With(errors.New("with no forge, nothing says who the founder is"), "choose a name with --founder NAME")
	case cmd.Flags().Changed("founder-id"), cmd.Flags().Changed("tools"):
		return false, hint.With(errors.New("a ledger with no forge has no account ids and no workflows"), "leave out --founder-id and --tools")
	}
	return true, nil
}

func (f *initFlags) printNextWithoutForge(w io.Writer, p genesis.Plan, g ledger.Genesis) {
	if slices.ContainsFunc(p.Shares, func(h ledger.Holding) bool { return !g.Keys.Has(h.Owner) }) {
		fmt.Fprintln(w, "\nA first holder's coins go to whichever key is registered under that name.\nCheck the key with its owner before you approve it.")
	}
	key := ""
	if abs, err := filepath.Abs(f.keyFile); f.keyFile != "" && err == nil {
		key = " --key-file " + word(abs)
	}
	fund, votes := "", ""
	for _, first := range g.Policy.Funds {
		if fund = " --fund " + first.Name; first.Threshold > 1 {
			votes = "  gitcoin approve pay.slip --from SIGNER   # by other signers, each in a clone\n"
		}
	}
	fmt.Fprintln(w, "\nNext:")
	if f.dir != "." {
		fmt.Fprintf(w, "  cd %s\n", word(f.dir))
	}
	fmt.Fprintf(w, `  gitcoin register --from NAME --out join.slip   # by a newcomer, in a clone
  gitcoin approve join.slip --from %[1]s%[2]s
  gitcoin settle join.slip
  gitcoin send NAME 50%[3]s --out pay.slip --from %[1]s%[2]s
%[4]s  gitcoin settle pay.slip

To share it, push it to any git remote. There, `+"`gitcoin settle --push`"+` lands what others send.
`, p.Founder.Login, key, fund, votes)
}
