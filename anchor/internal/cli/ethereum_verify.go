package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/ethereum"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

// readFlags say whose checkpoints to read, and where.
type readFlags struct {
	chainFlags
	contract, publisher string
}

func (f *readFlags) register(cmd *cobra.Command) {
	f.chainFlags.register(cmd)
	cmd.Flags().StringVar(&f.contract, "contract", "", "read only the contract at this `address`")
	cmd.Flags().StringVar(&f.publisher, "publisher", "", "read only the checkpoints sent from this `address`")
}

func (a *app) checkpointVerifier(ctx context.Context, f *readFlags) (v ethereum.Verifier, err error) {
	var want ethereum.Source
	if want.Contract, err = optionalAddress("contract", f.contract); err != nil {
		return v, err
	}
	if want.Publisher, err = optionalAddress("publisher", f.publisher); err != nil {
		return v, err
	}
	if v.Repo, err = git.Open(ctx, a.repoDir); err != nil {
		return v, err
	}
	if v.Records, err = ethereum.ReadRecords(v.Repo.WorkTree); err != nil {
		return v, err
	}
	if v.Chain, err = f.dial(ctx); err != nil {
		return v, err
	}
	v.Sources = v.Records.Sources(v.Chain.Network.ChainID, want)
	return v, nil
}

func (a *app) ethereumVerifyCommand() *cobra.Command {
	var f readFlags
	var revs []string
	cmd := &cobra.Command{
		Use:   "verify",
		Short: "Check this clone against every checkpoint of its publishers",
		Long: `Check that every checkpoint is in this clone's history, and recompute its root.
The publishers are those in ` + ethereum.RecordsPath + `, unless
--contract and --publisher name one.`,
		Example: "  gitcoin-anchor ethereum verify --network sepolia --rpc URL",
		Args:    cobra.NoArgs,
		RunE:    action(func(ctx context.Context, _ []string) error { return a.verifyCheckpoints(ctx, &f, revs) }),
	}
	f.register(cmd)
	cmd.Flags().StringArrayVar(&revs, "rev", []string{"HEAD"}, "a `commit` whose history is judged; repeat it for release branches")
	a.jsonFlag(cmd)
	return cmd
}

func (a *app) verifyCheckpoints(ctx context.Context, f *readFlags, revs []string) error {
	v, err := a.checkpointVerifier(ctx, f)
	if err != nil {
		return err
	}
	tips := make([]git.ID, len(revs))
	for i, rev := range revs {
		if tips[i], err = v.Repo.Resolve(ctx, rev); err != nil {
			return err
		}
	}
	r, err := v.Verify(ctx, tips)
	if err != nil {
		return err
	}
	subject := []string{field("network", v.Chain.Network)}
	for _, source := range r.Sources {
		subject = append(subject, field("contract", source.Contract), field("publisher", source.Publisher))
	}
	return a.verdict(r, r.Report, subject, anchored(r.Network, r.Anchor))
}

func (a *app) proveCommand() *cobra.Command {
	var f readFlags
	cmd := &cobra.Command{
		Use:   "prove COMMIT",
		Short: "Prove to the contract that a commit is in a checkpoint's history",
		Long: `Build a Merkle proof that a commit is in the history of the earliest checkpoint
that covers it, have the contract check it against the stored root, and print it.`,
		Example: "  gitcoin-anchor ethereum prove v1.0.0 --network sepolia --rpc URL",
		Args:    cobra.ExactArgs(1),
		RunE:    action(func(ctx context.Context, args []string) error { return a.prove(ctx, &f, args[0]) }),
	}
	f.register(cmd)
	a.jsonFlag(cmd)
	return cmd
}

func (a *app) prove(ctx context.Context, f *readFlags, rev string) error {
	v, err := a.checkpointVerifier(ctx, f)
	if err != nil {
		return err
	}
	commit, err := v.Repo.Resolve(ctx, rev)
	if id, notID := git.ParseID(rev); errors.Is(err, git.ErrNoCommit) && notID == nil {
		commit, err = id, nil // a foreign commit is a question with an answer
	}
	if err != nil {
		return err
	}
	proof, err := v.Prove(ctx, commit)
	if err != nil {
		return err
	}
	r := proof.Checkpoint
	lines := []string{field("contract", r.Contract), field("publisher", r.Publisher), field("checkpoint", r.Commit), field("commit", commit)}
	for _, sibling := range proof.Siblings {
		lines = append(lines, field("proof", sibling))
	}
	return a.result(proof, append(lines, "",
		fmt.Sprintf("the contract accepts the proof: %.12s is under the root in block %d, of %s", commit, r.Block, date(proof.BlockTime)))...)
}
