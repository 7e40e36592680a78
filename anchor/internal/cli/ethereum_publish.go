package cli

import (
	"context"
	"fmt"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/spf13/cobra"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/ethereum"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/keyfile"
)

// publishFlags are those of the commands that send a transaction.
type publishFlags struct {
	chainFlags
	keyFile  string
	maxFee   string
	wait     time.Duration
	replace  bool
	contract string
}

func (a *app) publishFlags(cmd *cobra.Command, f *publishFlags) {
	f.register(cmd)
	requiredString(cmd, &f.keyFile, "key-file", keyFileUsage)
	cmd.Flags().StringVar(&f.maxFee, "max-fee", "0.02", "the most `ether` that one transaction may cost")
	cmd.Flags().DurationVar(&f.wait, "wait", 10*time.Minute, "how long to wait for a block")
	a.yesFlag(cmd)
}

func (f *publishFlags) contractFlag(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.contract, "contract", "", "the contract's `address` (default: the one this key used last)")
}

func (f *publishFlags) replaceFlag(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.replace, "replace", false, "outbid an earlier run's transaction that is still pending")
}

func (a *app) withPublisher(ctx context.Context, f *publishFlags, run func(*ethereum.Publisher) error) error {
	maxFee, err := ethereum.ParseEther(f.maxFee)
	if err != nil {
		return fmt.Errorf("--max-fee: %w", err)
	}
	secret, err := keyfile.Read(f.keyFile)
	if err != nil {
		return err
	}
	key, err := crypto.ToECDSA(secret.Serialize())
	if err != nil {
		return err
	}
	return a.withJournal(ctx, func(repo *git.Repo, journal *disk.Journal) (err error) {
		p := &ethereum.Publisher{Repo: repo, Sender: ethereum.Sender{Journal: journal, Key: key, MaxFee: maxFee, Wait: f.wait, Replace: f.replace}}
		p.Confirm = func(plan ethereum.Plan) error { return a.confirmTransaction(p, plan) }
		if p.Records, err = ethereum.ReadRecords(repo.WorkTree); err != nil {
			return err
		}
		if p.Chain, err = f.dial(ctx); err != nil {
			return err
		}
		return run(p)
	})
}

func (a *app) confirmTransaction(p *ethereum.Publisher, plan ethereum.Plan) error {
	title, fields := "Deploy the Checkpoints contract", []string{
		field("network", p.Chain.Network),
		field("fee", fmt.Sprintf("at most %s ETH (%d gas)", ethereum.FormatEther(plan.Tx.Cost()), plan.Tx.Gas())),
		field("from", p.Address()),
	}
	if plan.Commit != nil {
		title = "Checkpoint commit " + plan.Commit.String()
		fields = append(fields, field("contract", plan.Tx.To()), field("publishes", "the commit's names, addresses and message, for good"))
	}
	return a.confirm(title, plan.Resumed, fields...)
}

// noteOutcome tells of a transaction that is not the command's own result.
func (a *app) noteOutcome(o ethereum.Outcome) error {
	if o.Checkpoint == nil {
		a.notef("An earlier run deployed the contract at %s.", o.Contract)
	} else {
		a.notef("Block %d has the checkpoint of %.12s, and %s lists it.", o.Checkpoint.Block, o.Checkpoint.Commit, ethereum.RecordsPath)
	}
	return nil
}

func (a *app) deployCommand() *cobra.Command {
	var f publishFlags
	cmd := &cobra.Command{
		Use:     "deploy",
		Short:   "Deploy the contract, and print its address; any number of publishers can share one",
		Example: "  gitcoin-anchor ethereum deploy --network sepolia --rpc URL --key-file ~/anchor.key",
		Args:    cobra.NoArgs,
		RunE: action(func(ctx context.Context, _ []string) error {
			return a.withPublisher(ctx, &f, func(p *ethereum.Publisher) error { return a.deploy(ctx, p) })
		}),
	}
	a.publishFlags(cmd, &f)
	f.replaceFlag(cmd)
	a.jsonFlag(cmd)
	return cmd
}

func (a *app) deploy(ctx context.Context, p *ethereum.Publisher) error {
	p.Announce = func(o ethereum.Outcome) error {
		if o.Checkpoint != nil {
			return a.noteOutcome(o)
		}
		a.notef("Deployed. Give this address to `gitcoin-anchor ethereum checkpoint --contract`.")
		return a.result(map[string]any{"network": p.Chain.Network.Name, "contract": o.Contract, "gas_used": o.GasUsed}, o.Contract.Hex())
	}
	return p.Deploy(ctx)
}

func (a *app) checkpointCommand() *cobra.Command {
	var f publishFlags
	cmd := &cobra.Command{
		Use:   "checkpoint [COMMIT]",
		Short: "Checkpoint a commit (by default HEAD) that is less than a day old",
		Long: `Checkpoint a commit (by default HEAD) that is less than a day old, with a Merkle
root over its ancestry, and list it in ` + ethereum.RecordsPath + `.

` + rerunHelp,
		Example: `  gitcoin-anchor ethereum checkpoint --network sepolia --rpc URL \
      --key-file ~/anchor.key --contract ADDRESS`,
		Args: cobra.MaximumNArgs(1),
		RunE: action(func(ctx context.Context, args []string) error {
			return a.withPublisher(ctx, &f, func(p *ethereum.Publisher) error { return a.checkpoint(ctx, p, &f, firstOr(args, "HEAD")) })
		}),
	}
	a.publishFlags(cmd, &f)
	f.contractFlag(cmd)
	f.replaceFlag(cmd)
	a.jsonFlag(cmd)
	return cmd
}

func (a *app) checkpoint(ctx context.Context, p *ethereum.Publisher, f *publishFlags, rev string) error {
	address, err := f.contractOf(p)
	if err != nil {
		return err
	}
	commit, err := p.Repo.Resolve(ctx, rev)
	if err != nil {
		return err
	}
	p.Announce = func(o ethereum.Outcome) error {
		r := o.Checkpoint
		if r == nil || r.Commit != commit || r.Contract != address {
			return a.noteOutcome(o)
		}
		a.noteWritten(ethereum.RecordsPath)
		return a.result(struct {
			*ethereum.Record
			GasUsed uint64 `json:"gas_used"`
		}{r, o.GasUsed}, field("commit", r.Commit), field("root", r.Root), field("tx", r.Tx), field("block", r.Block), field("gas", o.GasUsed))
	}
	return p.Checkpoint(ctx, address, commit)
}

// contractOf returns --contract, or else the one that the publisher used last.
func (f *publishFlags) contractOf(p *ethereum.Publisher) (common.Address, error) {
	if f.contract != "" {
		return optionalAddress("contract", f.contract)
	}
	used := p.Records.Sources(p.Chain.Network.ChainID, ethereum.Source{Publisher: p.Address()})
	if len(used) == 0 {
		return common.Address{}, fault.Errorf("%s lists no checkpoint by this key on %s", ethereum.RecordsPath, p.Chain.Network.Name).
			Hintf("name the contract with --contract, or make one with: gitcoin-anchor ethereum deploy")
	}
	return used[len(used)-1].Contract, nil
}
