package wallet

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"github.com/gitcoin/gitcoin/internal/atomicfile"
	"github.com/gitcoin/gitcoin/internal/frame"
	"github.com/gitcoin/gitcoin/internal/hint"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/review"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Two things keep a second run from paying twice. A journal entry, written
// before the push and removed only after the receipt is shown, finds a transfer
// that landed while its run was failing. And a transfer that replaces another
// spends the same coins, so that at most one of them can ever land.

// earlier is what another run left of the same payments.
type earlier struct {
	// receipt is set if that transfer has landed, or still can.
	receipt *Receipt
	verdict *ledger.Verdict // if it still can
	voted   bool

	// Otherwise it is replaced: its pull request closed, and its coins taken.
	pull   int
	inputs []string
}

// journalPath names an entry after who pays what.
func (w *Wallet) journalPath(from string, payments []txbody.Payment) string {
	parts := []string{ledger.Fold(from)}
	for _, p := range payments {
		parts = append(parts, ledger.Fold(p.To), p.Amount.String(), p.Memo)
	}
	sum := sha256.Sum256(frame.Join("gitcoin/journal/1", parts...))
	return filepath.Join(w.Clone.CommonDir, "gitcoin", "sending", fmt.Sprintf("%x.json", sum[:16]))
}

func (w *Wallet) record(r *Receipt, from string, payments []txbody.Payment) error {
	if w.Session == nil {
		return nil
	}
	data, err := json.Marshal(r)
	if err != nil {
		return err
	}
	r.journal = w.journalPath(from, payments)
	return atomicfile.Write(r.journal, data, 0o644)
}

// Done ends a run of [Wallet.Send]. From then on the same order is a new
// payment, once this one has landed.
func (w *Wallet) Done(r *Receipt) error {
	if err := os.Remove(r.journal); r.journal != "" && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// lock keeps two runs in one clone from picking the same coins.
func (w *Wallet) lock(ctx context.Context) (unlock func(), err error) {
	if w.Session == nil {
		return func() {}, nil
	}
	l := flock.New(filepath.Join(w.Clone.CommonDir, "gitcoin-send.lock"))
	locked, err := l.TryLock()
	if err == nil && !locked {
		w.say("Waiting for another payment from this clone ...")
		if _, err = l.TryLockContext(ctx, 100*time.Millisecond); err == nil {
			err = w.refresh(ctx)
		}
	}
	if err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return func() { _ = l.Close() }, nil // the lock also ends with the process
}

// findEarlier looks among the open pull requests, and then in the journal.
func (w *Wallet) findEarlier(ctx context.Context, purse *Purse, payments []txbody.Payment) (e earlier, err error) {
	path := w.journalPath(purse.Owner, payments)
	for _, open := range purse.open {
		tx, err := txbody.Parse(open.Pull.Body)
		if err != nil || open.Landed || w.journalPath(tx.From, tx.Payments) != path {
			continue
		}
		if Failure(open) == nil && open.Kind() == ledger.KindTransfer {
			e = earlier{receipt: receiptOf(open), verdict: open.Verdict, voted: HasVoted(open, purse.Owner)}
			e.receipt.Resumed = true
			return e, w.record(e.receipt, purse.Owner, payments)
		}
		e = earlier{pull: open.Pull.Number, inputs: purse.stillFree(tx)}
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return e, nil
	}
	r := &Receipt{journal: path}
	if err == nil {
		err = json.Unmarshal(data, r)
	}
	if err == nil {
		r.Resumed = true
		return w.inspect(ctx, purse, r, e)
	}
	return e, hint.With(fmt.Errorf("cannot read what an earlier run left of this payment: %w", err),
		"see in `gitcoin history` whether it landed; --again pays regardless")
}

// inspect works out what became of a journal entry that has no valid open pull request.
func (w *Wallet) inspect(ctx context.Context, purse *Purse, r *Receipt, e earlier) (earlier, error) {
	now, err := w.pullFor(ctx, r)
	switch {
	case err != nil:
		return e, err
	case now != nil && now.Landed, w.Clone.Descends(ctx, w.Chain.Tip(), r.Commit):
		r.Landed, r.Pushed, r.Block = true, true, w.blockOf(r.Commit)
		return earlier{receipt: r}, nil
	}
	tx, err := txbody.Parse(r.Body)
	if err != nil {
		return e, err
	}
	if now == nil && e.pull == 0 && w.Clone.Has(r.Commit) && (w.Branch == "" || w.Branch == r.Branch) {
		v, err := w.Chain.Judge(w.State, r.Commit, w.account, r.Body)
		if err == nil && purse.stillFree(tx) != nil {
			return earlier{receipt: r, verdict: v}, nil
		} else if err != nil && ledger.AsRefusal(err) == nil {
			return e, err
		}
	}
	if e.inputs == nil {
		e.inputs = purse.stillFree(tx)
	}
	return e, nil
}

// pullFor returns the pull request of a journal entry, or nil if it has none.
func (w *Wallet) pullFor(ctx context.Context, r *Receipt) (*review.Review, error) {
	if r.Pull == 0 && w.hasToken() {
		fork, err := w.Session.Fork(ctx)
		if err != nil {
			return nil, err
		}
		pull, err := w.pullOf(ctx, fork.Owner, r)
		if err != nil {
			return nil, err
		}
		r.Pull, r.URL = pull.Number, pull.URL
	}
	if r.Pull == 0 {
		return nil, nil
	}
	return w.Review(ctx, r.Pull)
}

// stillFree returns a transfer's inputs, or nil if one of them is gone.
func (p *Purse) stillFree(tx *txbody.Transfer) (inputs []string) {
	for _, c := range p.Free {
		if _, spends := slices.BinarySearchFunc(tx.Inputs, c.ID, utxo.Hash.Compare); spends {
			inputs = append(inputs, c.ID.String())
		}
	}
	if len(inputs) < len(tx.Inputs) {
		return nil
	}
	return inputs
}

// resume takes an earlier transfer as far as its pull request.
func (w *Wallet) resume(ctx context.Context, e earlier, o Order) error {
	r := e.receipt
	if r.Landed || e.voted || r.Pull != 0 && o.LeaveUnapproved {
		return nil
	}
	w.describe(w.Log, e.verdict)
	if err := w.Prompt.Confirm(ctx, "An earlier run signed this, and did not finish. Finish it?"); err != nil || r.Pull != 0 {
		return err
	}
	return w.publish(ctx, r)
}

// supersede closes the pull request that a new transfer replaces.
func (w *Wallet) supersede(ctx context.Context, e earlier) error {
	if e.pull == 0 || !w.hasToken() {
		return nil
	}
	w.say("Closing #%d, which made the same payment and can no longer land.", e.pull)
	return again(w.Session.Client.ClosePull(ctx, e.pull))
}
