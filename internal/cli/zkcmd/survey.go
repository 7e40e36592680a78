package zkcmd

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/zk"
	"github.com/gitcoin/gitcoin/internal/zk/local"
)

type survey struct {
	Heads     zk.Heads        `json:"heads"`
	Commits   int             `json:"commits"`
	Signed    int             `json:"signed"`
	Kinds     map[zk.Kind]int `json:"kinds"`
	Reapplied int             `json:"reapplied"`
	Rings     []zk.Step       `json:"rings"`
	Evidence  int             `json:"evidence_bytes"`
}

// kindWords are in the order of the table.
var kindWords = []struct {
	kind  zk.Kind
	words string
}{
	{zk.SSHEd25519, "SSH, Ed25519: these count"},
	{zk.OpenPGPEd25519, "OpenPGP, Ed25519: these count"},
	{zk.OpenPGPUnknown, "OpenPGP, Ed25519: these count only if --keyring has their keys"},
	{zk.SSHHardware, "SSH, a hardware security key"},
	{zk.SSHRSA, "SSH, RSA"},
	{zk.SSHOther, "SSH, another kind of key"},
	{zk.OpenPGPRSA, "OpenPGP, RSA (GitHub's own key is one)"},
	{zk.OpenPGPOther, "OpenPGP, another kind of key, hash or version"},
	{zk.X509, "X.509"},
	{zk.Invalid, "a signature that is false, doubled or unreadable"},
	{zk.Unsigned, "not signed"},
}

func surveyCommand() *cobra.Command {
	var history historyFlags
	var keyringFile string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "survey",
		Short: "Show how a history is signed, and how well a prover could hide",
		Long: `Counts the commits by their kind of signature, and shows how many keys a prover
would hide among at each number of commits. With no --head it takes HEAD.`,
		Example: "  gitcoin-zk survey --head main --before 2026-01-01",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			keyring, err := local.ReadKeyring(keyringFile)
			if err != nil {
				return err
			}
			source, err := history.open(cmd)
			if err != nil {
				return err
			}
			t, evidence, err := source.Gather(cmd.Context(), keyring, progress(cmd))
			if err != nil {
				return err
			}
			c := t.Census
			s := survey{source.Heads, c.Commits, c.Commits - c.Kinds[zk.Unsigned], c.Kinds, c.Reapplied, t.Steps(), len(evidence)}
			if asJSON {
				return cli.JSON(cmd.OutOrStdout(), s)
			}
			s.print(cmd.OutOrStdout())
			if c.Reapplied > 0 {
				fmt.Fprintf(cmd.OutOrStdout(), "\n%s.\n", local.Squashed(c))
			}
			return nil
		},
	}
	history.register(cmd)
	keyringFlag(cmd, &keyringFile)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result as JSON")
	return cmd
}

func (s survey) print(w io.Writer) {
	fmt.Fprintf(w, "%s, %s signed. The evidence in a proof is %s.\n", text.Count(s.Commits, "commit"), text.Number(s.Signed), text.Count(s.Evidence, "byte"))
	printHeads(w, s.Heads)
	fmt.Fprintf(w, "\n%9s  signature\n", "commits")
	for _, row := range kindWords {
		if n := s.Kinds[row.kind]; n > 0 {
			fmt.Fprintf(w, "%9s  %s\n", text.Number(n), row.words)
		}
	}
	if len(s.Rings) == 0 {
		fmt.Fprintln(w, "\nNo commit counts for any key, so nobody can make a proof.")
		return
	}
	fmt.Fprintf(w, "\n%17s  keys in the ring\n", "--min")
	for _, step := range s.Rings {
		span, note := text.Number(step.To), ""
		if step.From < step.To {
			span = text.Number(step.From) + " to " + span
		}
		if step.Ring < smallestRing {
			note = "  (too few without --min-ring)"
		}
		fmt.Fprintf(w, "%17s  %s%s\n", span, text.Number(step.Ring), note)
	}
}
