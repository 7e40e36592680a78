package trust

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Payment is one payment of a transfer that a block once held.
type Payment struct {
	txbody.Payment
	// From is a holder, or a fund's account.
	From string
	// Landed is the date of that block.
	Landed time.Time

	transfer utxo.Hash // see [entryID]
}

// transferID names a transfer by its first output, which no rebase or way of merging changes.
func transferID(tx *txbody.Transfer) utxo.Hash {
	coin, _ := ledger.FirstOutput(tx) // fails only for a transfer that could never land
	return coin.ID
}

// paymentsOf lists the payments of a transfer or an award that has this [entryID].
func paymentsOf(id utxo.Hash, tx *txbody.Transfer, landed time.Time) []Payment {
	var payments []Payment
	for _, payment := range tx.Payments {
		payments = append(payments, Payment{Payment: payment, From: tx.From, Landed: landed, transfer: id})
	}
	return payments
}

// entryID names what an entry did, alike in any two histories. What leaves an
// escrow is no signed transfer, so it goes by its proposal id.
func entryID(e audit.Entry) utxo.Hash {
	if e.Transfer != nil && e.Release == nil {
		return transferID(e.Transfer)
	}
	return e.ID
}

// A loss is what landed in one history, and not in another.
type loss struct {
	payments []Payment
	// others counts the cancellations, and the changes of keys, funds and policy.
	// A genesis that was replaced counts as one.
	others int
	// repaired says that the other history has a repair since the two parted.
	repaired bool
}

func (l loss) isEmpty() bool { return len(l.payments) == 0 && l.others == 0 }

// findLoss returns what landed up to old, and not up to next. Both have passed the audit.
func findLoss(ctx context.Context, repo *gitdb.Repo, old, next object.ID) (loss, error) {
	fork, err := chain.Fork(repo, old, next)
	if err != nil || fork == old {
		return loss{}, err
	}
	before, err := blocksSince(ctx, repo, fork, old)
	if err != nil {
		return loss{}, err
	}
	after, err := blocksSince(ctx, repo, fork, next)
	if err != nil {
		return loss{}, err
	}

	var lost loss
	landed := map[utxo.Hash]bool{}
	for _, block := range after {
		lost.repaired = lost.repaired || len(block.Mended) > 0
		for _, e := range block.Entries {
			landed[entryID(e)] = true
		}
	}
	for _, block := range before {
		for _, e := range block.Entries {
			switch {
			case e.Kind == ledger.KindChange || landed[entryID(e)]:
			case e.Transfer != nil:
				lost.payments = append(lost.payments, paymentsOf(entryID(e), e.Transfer, block.Time)...)
			default:
				lost.others++
			}
		}
	}
	if len(before) > 0 && len(after) > 0 && before[0].Start != nil {
		same, err := inspect.SameLedger(repo, before[0].Commit, after[0].Commit)
		if err != nil {
			return loss{}, err
		}
		if !same {
			lost.others++
		}
	}
	return lost, nil
}

// blocksSince returns the blocks after fork up to a tip that has passed the
// audit. If fork holds no ledger, they begin with the genesis.
func blocksSince(ctx context.Context, repo *gitdb.Repo, fork, tip object.ID) ([]*audit.Block, error) {
	var blocks []*audit.Block
	visit := func(b *audit.Block) { blocks = append(blocks, b) }
	outcome, err := audit.Since(ctx, repo, fork, audit.Options{Tip: tip, Visit: visit})
	if err != nil {
		return nil, err
	}
	if f := outcome.Failure; f != nil {
		return nil, fmt.Errorf("%s was accepted, and now fails the audit: %s", f.Commit.Short(), f.Message)
	}
	return blocks, nil
}

// A repairLog collects what the repairs of one audit have undone.
type repairLog struct {
	// commits are those whose work was undone, oldest first.
	commits []object.ID
	// landed has the transfers since the first repair.
	landed map[utxo.Hash]bool
}

func (r *repairLog) visit(b *audit.Block) {
	for _, f := range b.Mended {
		if f.Rule == audit.RuleUndone && !slices.Contains(r.commits, f.Commit) {
			r.commits = append(r.commits, f.Commit)
		}
	}
	if len(r.commits) == 0 {
		return
	}
	if r.landed == nil {
		r.landed = map[utxo.Hash]bool{}
	}
	for _, e := range b.Entries {
		r.landed[entryID(e)] = true
	}
}

// undone returns the payments that were undone, and have not landed again.
func (r *repairLog) undone(repo *gitdb.Repo) ([]Payment, error) {
	var payments []Payment
	for _, id := range r.commits {
		commit, err := repo.Commit(id)
		if err != nil {
			return nil, err
		}
		claimed, err := claimedPayments(repo, commit)
		if err != nil {
			return nil, err
		}
		for _, p := range claimed {
			if !r.landed[p.transfer] {
				payments = append(payments, p)
			}
		}
	}
	return payments, nil
}

// claimedPayments returns the payments that a commit says it holds: in its
// record, or else in the message of its head or its own. Nothing has judged them.
func claimedPayments(repo *gitdb.Repo, commit *gitdb.Commit) ([]Payment, error) {
	record, err := chain.RecordOf(repo, commit)
	if err != nil {
		return nil, err
	}
	if record != nil {
		var payments []Payment
		for _, e := range record.Entries {
			payments = append(payments, recordedPayments(e, commit.Committed)...)
		}
		return payments, nil
	}
	messages := []string{commit.Message}
	if len(commit.Parents) > 1 {
		head, err := repo.Commit(commit.Parents[len(commit.Parents)-1])
		if err != nil {
			return nil, err
		}
		messages = []string{head.Message, commit.Message}
	}
	for _, message := range messages {
		if tx, err := txbody.Parse(message); err == nil {
			return paymentsOf(transferID(tx), tx, commit.Committed), nil
		}
	}
	return nil, nil
}

// recordedPayments returns what an entry of a record pays or awards. It leaves out
// refunds, which no record lists, and which their deposits still promise after a repair.
func recordedPayments(e ledger.Entry, landed time.Time) []Payment {
	if tx := e.Transfer(); tx != nil {
		return paymentsOf(transferID(tx), tx, landed)
	}
	slip, err := txbody.ParseSlip(e.Body)
	if err != nil || slip.Kind != txbody.SlipBountyAward {
		return nil
	}
	return paymentsOf(e.ID, &txbody.Transfer{From: slip.Bounty, Payments: slip.Payments}, landed)
}
