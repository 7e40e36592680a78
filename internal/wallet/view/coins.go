package view

import (
	"context"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain/coinindex"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Index returns the unspent coins.
func (v *View) Index(ctx context.Context) (*coinindex.Index, error) {
	if v.index != nil {
		return v.index, nil
	}
	index, err := coinindex.Open(ctx, v.Clone.Repo, v.Chain.Tree(), v.State.Policy.Format)
	v.index = index
	return index, err
}

// Balance returns what an account holds at the tip.
func (v *View) Balance(ctx context.Context, account string) (utxo.Amount, error) {
	index, err := v.Index(ctx)
	if err != nil {
		return 0, err
	}
	return ledger.Sum(index.Coins(account)), nil
}

// Replay audits the ledger from its genesis, and visits each block that passes.
func (v *View) Replay(ctx context.Context, visit func(*audit.Block)) (*audit.Report, error) {
	// A partial clone would make one request for each coin that there ever was.
	fetchMissing := v.Clone.FetchMissing
	v.Clone.FetchMissing = false
	defer func() { v.Clone.FetchMissing = fetchMissing }()
	return audit.Run(ctx, v.Clone.Repo, audit.Options{
		Tip:      v.Chain.Tip(),
		Visit:    visit,
		Progress: terminal.Progress(v.console.Log, "blocks audited"),
	})
}

// ReplayFor is [View.Replay] for a caller who must see all that an account has paid. It fails if any block does.
func (v *View) ReplayFor(ctx context.Context, account string, visit func(*audit.Block)) error {
	report, err := v.Replay(ctx, visit)
	if err != nil {
		return err
	}
	if !report.Valid || v.Trust.Failure != nil {
		return hint.With(fmt.Errorf("the ledger fails its audit, so nothing tells what %s has paid", account),
			"`gitcoin audit` says why")
	}
	return nil
}
