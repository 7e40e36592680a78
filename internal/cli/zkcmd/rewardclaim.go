package zkcmd

import (
	"cmp"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/internal/zk/reward"
)

type claiming struct {
	prover     proverFlags
	clones     []string
	payee, out string
}

func claimCommand() *cobra.Command {
	var c claiming
	cmd := &cobra.Command{
		Use:   "claim TERMS",
		Short: "Claim a reward for a payee, and do not show your key",
		Long: `Writes a claim: the reward's id, the payee, and a ring signature over both. It needs
a clone of the project, and neither the ledger nor a network.

The payee is public. Your own login as the payee gives you away, and so does sending
the claim from your own account. One key is paid once: check the payee's spelling.`,
		Example: "  gitcoin-zk reward claim terms.json --payee quiet-otter --key-file ~/.ssh/id_ed25519 --out a.claim",
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	projectFlag(cmd, &c.clones)
	c.prover.register(cmd)
	cmd.Flags().StringVar(&c.payee, "payee", "", "the `name` to pay: an account on the ledger or its forge, or fund/NAME")
	cmd.Flags().StringVar(&c.out, "out", "", "the `file` to write")
	require(cmd, "payee", "out")
	return cmd
}

func (c *claiming) run(cmd *cobra.Command, path string) error {
	payee, errPayee := payout.ParseOwner(c.payee)
	terms, errTerms := reward.ReadTerms(path)
	if err := cmp.Or(errPayee, errTerms, checkNew(c.out), c.prover.load(cmd)); err != nil {
		return err
	}
	if time.Now().After(terms.Deadline) {
		return hint.Refused(hint.With(fmt.Errorf("the deadline was %s", terms.Deadline.Format(time.RFC3339)), "check this machine's clock, or ask the sponsor for new terms"))
	}
	r, err := terms.Open(cmd.Context(), c.clones, progress(cmd))
	if err != nil {
		return err
	}
	private, err := c.prover.unlock(cmd, r.Tally, r.Min)
	if err != nil {
		return err
	}
	file, err := r.Sign(private, payee)
	if err = cmp.Or(err, cmd.Context().Err()); err != nil {
		return err
	}
	if err := writeNew(c.out, file); err != nil {
		return err
	}
	fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s, a claim for %s.\n", text.Line(c.out), payee)
	printTerms(cmd.OutOrStdout(), r, text.Number(r.Amount))
	fmt.Fprintln(cmd.ErrOrStderr(), "The file does not show your key. The payee, the file's name and the way that you send it may show who you are.")
	return nil
}
