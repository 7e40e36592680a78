package zkcmd

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/zk/reward"
)

func rewardCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "reward",
		Short: "Offer, claim, pay and check a reward for signed commits",
		Long: `A sponsor offers coins of a ledger to those who signed enough commits of a project.
Each key can claim once, for a payee of its choice, and does not show which key it is.`,
		Example: `  gitcoin-zk reward offer --project ../app --head v2.0 --min 5 --amount 100 --claims 20 \
      --deadline 2027-03-31 --out terms.json
  gitcoin-zk reward claim terms.json --payee quiet-otter --key-file ~/.ssh/id_ed25519 --out a.claim
  gitcoin-zk reward pay terms.json claims/ --project ../app
  gitcoin-zk reward check terms.json claims/ --project ../app`,
		// Without these, a mistyped command would print the help and exit with 0.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(offerCommand(), claimCommand(), payCommand(), checkCommand())
	return cmd
}

func projectFlag(cmd *cobra.Command, clones *[]string) {
	cmd.Flags().StringArrayVar(clones, "project", []string{"."}, "the `folder` of a whole clone of the project; repeat it for several")
}

// checkNew keeps terms and claims from replacing anything: what was published must stay.
func checkNew(out string) error {
	if _, err := os.Lstat(out); out == "" || out == "-" || !errors.Is(err, fs.ErrNotExist) {
		return hint.With(fmt.Errorf("%q exists, or cannot be the name of a file", out), "name a new file with --out")
	}
	return nil
}

func writeNew(out string, file []byte) error {
	if err := checkNew(out); err != nil {
		return err
	}
	return hint.With(atomicfile.Write(out, file, 0o644), "name another file with --out")
}

// readClaims takes the arguments TERMS CLAIM...
func readClaims(cmd *cobra.Command, args, clones []string) (*reward.Reward, []*reward.Claim, error) {
	terms, err := reward.ReadTerms(args[0])
	if err != nil {
		return nil, nil, err
	}
	files, err := reward.Files(args[1:], args[0])
	if err != nil {
		return nil, nil, err
	}
	r, err := terms.Open(cmd.Context(), clones, progress(cmd))
	if err != nil {
		return nil, nil, err
	}
	claims, err := r.Read(cmd.Context(), files, terminal.Progress(cmd.ErrOrStderr(), "Checking claims"))
	return r, claims, err
}

// printTerms takes the amount as the ledger writes it, if one is at hand.
func printTerms(w io.Writer, r *reward.Reward, amount string) {
	fmt.Fprintf(w, "  reward   %s\n", r.ID)
	fmt.Fprintf(w, "  sponsor  %s, on the ledger %s\n", r.Sponsor, r.LedgerID)
	fmt.Fprintf(w, "  pays     %s each, for at most %s made by %s\n", amount, text.Count(r.Claims, "claim"), r.Deadline.Format(time.RFC3339))
	printHeads(w, r.Heads)
	printRing(w, r.Ring, r.Min)
}

func printClaims(w io.Writer, claims []*reward.Claim) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, c := range claims {
		state := string(c.State)
		if c.Reason != "" {
			state += ": " + text.Line(c.Reason)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", text.Line(c.File), c.Payee, state)
	}
	return table.Flush()
}
