package zkcmd

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/zk"
	"github.com/gitcoin/gitcoin/internal/zk/local"
)

type proving struct {
	history               historyFlags
	prover                proverFlags
	statement             zk.Statement
	keyring, message, out string
	noEvidence            bool
}

func proveCommand() *cobra.Command {
	var p proving
	cmd := &cobra.Command{
		Use:   "prove",
		Short: "Prove that your key signed at least so many commits",
		Long: `Writes a proof that your key is one of those that signed --min commits or more in
the history of the head. Take the head, the number and the scope from the verifier.

The proof holds every commit of that history, with its authors, dates and message,
though no file. It needs no network.`,
		Example: `  gitcoin-zk prove --head ID --min 5 --scope "bounty 7" --message "pay carol" \
      --key-file ~/.ssh/id_ed25519 --out my.proof`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return p.run(cmd) },
	}
	p.history.register(cmd)
	p.prover.register(cmd)
	statementFlags(cmd, &p.statement)
	keyringFlag(cmd, &p.keyring)
	cmd.Flags().StringVar(&p.message, "message", "", "`text` of yours that the proof signs, such as whom to pay")
	cmd.Flags().StringVar(&p.out, "out", "", "the `file` to write")
	cmd.Flags().BoolVar(&p.noEvidence, "no-evidence", false, "leave the commits out, for a verifier who keeps a tally")
	require(cmd, "out")
	// A clone's own HEAD may have commits that only the prover has.
	cmd.MarkFlagsOneRequired("head", "before")
	return cmd
}

func (p *proving) run(cmd *cobra.Command) error {
	if err := cmp.Or(p.prover.load(cmd), checkOut(p.out), zk.CheckMessage(p.message)); err != nil {
		return err
	}
	keyring, err := local.ReadKeyring(p.keyring)
	if err != nil {
		return err
	}
	source, err := p.history.open(cmd)
	if err != nil {
		return err
	}
	s := p.statement
	s.Heads = source.Heads
	if err := s.Check(); err != nil {
		return err
	}
	tally, evidence, err := source.Gather(cmd.Context(), keyring, progress(cmd))
	if err != nil {
		return err
	}
	private, err := p.prover.unlock(cmd, tally, s.Min)
	if err != nil {
		return err
	}
	proof, err := zk.Prove(s, tally, private, p.message)
	if err = cmp.Or(err, cmd.Context().Err()); err != nil {
		return err
	}
	if !p.noEvidence {
		proof.Evidence = evidence
	}
	file := proof.Bytes()
	if err := atomicfile.Write(p.out, file, 0o644); err != nil {
		return hint.With(fmt.Errorf("cannot write %s: %w", p.out, err), "name another file with --out")
	}
	w := cmd.OutOrStdout()
	fmt.Fprintf(w, "Wrote %s (%s).\n", text.Line(p.out), text.Count(len(file), "byte"))
	printStatement(w, s, len(tally.Ring(s.Min)))
	return nil
}

// checkOut keeps a proof from replacing a folder, a device or any file of keys.
func checkOut(out string) error {
	const cure = "name a new file with --out"
	switch target, err := os.Stat(out); {
	case out == "" || err == nil && !target.Mode().IsRegular():
		return hint.With(fmt.Errorf("%q is not the name of a plain file", out), cure)
	case local.HoldsKeys(out):
		return hint.With(fmt.Errorf("writing to %s would destroy a file of keys", out), cure)
	}
	return nil
}
