package zkcmd

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/cli"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/internal/zk"
	"github.com/gitcoin/gitcoin/internal/zk/local"
)

type verifying struct {
	statement      zk.Statement
	heads          []string
	keyring, tally string
	json           bool
}

// verdictJSON has nothing from a proof that is not valid.
type verdictJSON struct {
	Valid   bool   `json:"valid"`
	Ring    int    `json:"ring"`
	Tag     string `json:"tag"`
	Message string `json:"message"`
	Reason  string `json:"reason,omitempty"`
}

func verifyCommand() *cobra.Command {
	var v verifying
	cmd := &cobra.Command{
		Use:   "verify PROOF",
		Short: "Check a proof, with nothing but the id of the head",
		Long: `Checks that the proof's maker holds a key that signed --min commits or more in the
history of the head. It needs neither the repository nor git.

Two proofs of one statement have the same tag exactly if one key made both. The exit
code is 0 if the proof is valid, 1 if it is not, and 2 if it could not be judged.`,
		Example: `  gitcoin-zk verify --head ID --min 5 --scope "bounty 7" my.proof`,
		Args:    cobra.ExactArgs(1),
		RunE:    func(cmd *cobra.Command, args []string) error { return v.run(cmd, args[0]) },
	}
	cmd.Flags().StringArrayVar(&v.heads, "head", nil, "the whole `id` of the commit whose history counts; repeat it for \"one of these\"")
	statementFlags(cmd, &v.statement)
	keyringFlag(cmd, &v.keyring)
	cmd.Flags().StringVar(&v.tally, "tally", "", "keep the counts in this `file` of your own, so that later proofs need no evidence")
	cmd.Flags().BoolVar(&v.json, "json", false, "print the result as JSON")
	require(cmd, "head")
	return cmd
}

func (v *verifying) run(cmd *cobra.Command, path string) error {
	verdict, err := v.judge(cmd, path)
	w := cmd.OutOrStdout()
	switch {
	case hint.IsRefused(err) && v.json:
		return errors.Join(err, cli.JSON(w, verdictJSON{Reason: err.Error()}))
	case hint.IsRefused(err):
		return fmt.Errorf("the proof is refused: %w", err)
	case err != nil:
		return err
	case v.json:
		return cli.JSON(w, verdictJSON{Valid: true, Ring: verdict.Ring, Tag: verdict.Tag.String(), Message: verdict.Message})
	}
	fmt.Fprintln(w, terminal.PaletteFor(w).Good("The proof is valid."))
	printStatement(w, v.statement, verdict.Ring)
	fmt.Fprintf(w, "  tag      %s\n", verdict.Tag)
	if verdict.Message != "" {
		fmt.Fprintf(w, "  message  %s\n", text.Line(verdict.Message))
	}
	return nil
}

func (v *verifying) judge(cmd *cobra.Command, path string) (none zk.Verdict, err error) {
	if v.statement.Heads, err = zk.ParseHeads(v.heads...); err != nil {
		return none, err
	}
	if err := v.statement.Check(); err != nil {
		return none, err
	}
	verifier := zk.Verifier{Statement: v.statement, Progress: progress(cmd)}
	if verifier.Keyring, err = local.ReadKeyring(v.keyring); err != nil {
		return none, err
	}
	if v.tally != "" {
		if verifier.Tally, err = local.ReadTally(v.tally, v.statement.Heads, verifier.Keyring); err != nil {
			return none, err
		}
	}
	proof, err := local.ReadProof(path)
	if err != nil {
		return none, err
	}
	toKeep := v.tally != "" && verifier.Tally == nil
	verdict, err := verifier.Verify(cmd.Context(), proof)
	if errors.Is(err, zk.ErrNoEvidence) {
		return none, hint.With(err, "ask for a proof made without --no-evidence, or name with --tally the file that was kept from such a proof")
	}
	if err == nil && toKeep {
		if err := atomicfile.Write(v.tally, verifier.Tally.Bytes(), 0o644); err != nil {
			return none, hint.With(fmt.Errorf("cannot keep the tally: %w", err), "name another file with --tally")
		}
	}
	return verdict, err
}

func printStatement(w io.Writer, s zk.Statement, ring int) {
	printHeads(w, s.Heads)
	fmt.Fprintf(w, "  scope    %s\n", text.Line(s.Scope))
	printRing(w, ring, s.Min)
}

func printRing(w io.Writer, ring, least int) {
	fmt.Fprintf(w, "  ring     %s, each of which signed at least %s\n", text.Count(ring, "key"), text.Count(least, "commit"))
}

func printHeads(w io.Writer, heads zk.Heads) {
	label := "head"
	for _, head := range heads {
		fmt.Fprintf(w, "  %-8s %s\n", label, head)
		label = "or"
	}
}
