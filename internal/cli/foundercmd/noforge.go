package foundercmd

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/gitcoin/gitcoin/internal/founder/genesis"
	"github.com/gitcoin/gitcoin/internal/ledger"
)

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
