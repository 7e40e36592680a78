package wallet

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// In a series of transfers, what each pays depends on what the earlier ones
// paid. No journal can keep such a series straight: another machine or signer
// may have signed a transfer that this one never sees.
//
// So each spends the payer's oldest coin. Take two, the second made at the same
// tip as the first or a later one. If the first's coin is unspent there, it is
// still the oldest, and only one of the two can land. If it is spent, the first
// has landed where the second's maker saw it, or never will.
//
// Each also spends the heir of the one before it: its change, or the change of
// whatever has spent that. If their blocks are given up or undone, the later
// transfer then cannot land again without the earlier.

// A Past is what an account has paid in one series, up to one tip.
type Past struct {
	// Paid is oldest first.
	Paid []Paid
	// Now is when it was read: by the forge's clock, or with none by this machine's.
	Now time.Time

	payer  string
	oldest utxo.Hash // of its unspent coins; zero if it has none
	heir   utxo.Hash // zero if no change is left of the series' last transfer

	spent    map[utxo.Hash]bool // the payer's coins that the blocks have spent
	ofSeries func(txbody.Payment) bool
}

// Paid is one payment that has landed.
type Paid struct {
	txbody.Payment
	Block object.ID
	Time  time.Time
}

// PastOf audits the ledger, and returns those of an account's payments that are of a series.
func (w *Wallet) PastOf(ctx context.Context, account string, ofSeries func(txbody.Payment) bool) (*Past, error) {
	past := &Past{Now: w.now(), payer: account, spent: map[utxo.Hash]bool{}, ofSeries: ofSeries}
	born := map[utxo.Hash]int64{} // the height of each unspent coin, for which its file is only its maker's word
	mint := func(coins []utxo.Coin, height int64) (last utxo.Hash) {
		for _, c := range coins {
			if ledger.SameName(c.Owner, account) {
				born[c.ID], last = height, c.ID
			}
		}
		return last
	}
	visit := func(b *audit.Block) {
		mint(b.Start, b.Height)
		for _, e := range b.Entries {
			for _, c := range e.Inputs {
				if _, own := born[c.ID]; own {
					past.spent[c.ID] = true
				}
				delete(born, c.ID)
			}
			change := mint(e.Outputs, b.Height)
			if e.Transfer == nil || !ledger.SameName(e.Payer(), account) {
				continue
			}
			if slices.Contains(e.Transfer.Inputs, past.heir) {
				past.heir = change
			}
			for _, p := range e.Transfer.Payments {
				if ofSeries(p) {
					past.Paid, past.heir = append(past.Paid, Paid{p, b.Commit, b.Time}), change
				}
			}
		}
	}
	report, err := w.replay(ctx, visit)
	if err != nil {
		return nil, err
	} else if !report.Valid || w.Trust.Failure != nil {
		return nil, hint.With(fmt.Errorf("the ledger fails its audit, so nothing tells what %s has paid", account), "`gitcoin audit` says why")
	}
	for id, height := range born {
		if least, found := born[past.oldest]; !found || height < least || height == least && id.Compare(past.oldest) < 0 {
			past.oldest = id
		}
	}
	return past, nil
}

// replay audits the ledger, and visits each block that passes.
func (w *Wallet) replay(ctx context.Context, visit func(*audit.Block)) (*audit.Report, error) {
	// A partial clone would make one request for each coin that there ever was.
	defer func(was bool) { w.Clone.FetchMissing = was }(w.Clone.FetchMissing)
	w.Clone.FetchMissing = false
	return audit.Run(ctx, w.Clone.Repo, audit.Options{Tip: w.Chain.Tip(), Visit: visit, Progress: terminal.Progress(w.Log, "blocks audited")})
}

// Underway returns the purse's transfers that can land as they stand.
func (p *Purse) Underway() []*Standing {
	return slices.DeleteFunc(slices.Clone(p.open), func(r *Standing) bool { return !r.alive() || r.Verdict.Transfer == nil })
}

// order names its payments by themselves and the past, so that every machine and rerun gives
// them one id. No transfer of version 2 passes an audit without its memos.
func (p *Past) order(payments []txbody.Payment) Order {
	id := "series-" + digest("gitcoin/series/1", orderOf(p.payer, payments), p.oldest.String(), p.heir.String())
	return Order{Payments: payments, Resolved: true, Version: 2, ID: id, series: p}
}

// SendAfter is [Wallet.Send] for payments that were chosen in view of the
// payer's past. They land only if no others that were sent so land first. Their
// recipients are names that [Wallet.Payee] gave.
func (w *Wallet) SendAfter(ctx context.Context, past *Past, payments []txbody.Payment, dryRun bool) (*Receipt, error) {
	if past.oldest == (utxo.Hash{}) {
		return nil, hint.Refused(hint.With(fmt.Errorf("%s holds no coin", past.payer), "run this again once it has been paid"))
	}
	o := past.order(payments)
	o.DryRun = dryRun
	return w.Send(ctx, o)
}

// Rejoin returns the receipt of a transfer that is under way. If
// [Wallet.SendAfter] began that in this clone, it does what was left undone.
func (w *Wallet) Rejoin(ctx context.Context, past *Past, open *Standing, dryRun bool) (*Receipt, error) {
	o := past.order(open.Verdict.Transfer.Payments)
	if begun, err := w.journal().named(past.payer, o.ID); err != nil {
		return nil, err
	} else if begun != nil && !dryRun {
		return w.Send(ctx, o)
	}
	r := ReceiptOf(open)
	r.ID, r.Resumed = o.ID, true
	return r, w.apprise(r, open)
}

// stakeSeries has the transfer spend the coins that its series depends on.
func (s *sending) stakeSeries() error {
	if s.series == nil {
		return nil
	}
	for _, id := range []utxo.Hash{s.series.oldest, s.series.heir} {
		if id == (utxo.Hash{}) {
			continue
		}
		coins := s.purse.among(needs{id: nil})
		if by := s.purse.held[id]; by != nil {
			return hint.Refused(hint.With(fmt.Errorf("to pay only once, this must spend a certain coin of %s, and %s holds that", s.purse.Owner, by.Label()),
				"let that land (`gitcoin status %s --wait`) or cancel it, and run this again", by.Ref()))
		} else if coins == nil {
			return hint.With(errors.New("another payment has landed meanwhile, and nothing was sent"), "run this again")
		}
		s.purse.stake(coins...)
	}
	return s.opposeSeries()
}

// opposeSeries has the transfer conflict with each earlier one of its series that could still land.
// The oldest coin sees to that on one line of blocks. Once blocks are given up, another coin may be the oldest.
func (s *sending) opposeSeries() error {
	earlier, err := s.journal().withIDs()
	if err != nil {
		return err
	}
	for _, found := range s.purse.outlook.slips {
		if t := found.transfer(); t != nil && found.posted() && found.offered() && s.isGenuine(found) {
			earlier = append(earlier, &payment{Transfers: []*transfer{t}})
		}
	}
	for _, p := range earlier {
		if !s.series.mayYetHave(p) {
			continue
		}
		open, err := s.purse.outlook.atStake(p)
		if err != nil {
			return err
		}
		otherwise := "if they never will be, cancel it"
		if p.file != "" {
			otherwise += ", and delete " + p.file
		}
		if err := s.oppose(open, otherwise); err != nil {
			return err
		}
	}
	return nil
}

// mayYetHave reports whether a payment is of the series, and has a transfer none of whose coins is spent.
func (p *Past) mayYetHave(other *payment) bool {
	spent := func(coin utxo.Hash) bool { return p.spent[coin] }
	return ledger.SameName(other.payer(), p.payer) && slices.ContainsFunc(other.own(), func(t *transfer) bool {
		return slices.ContainsFunc(t.tx.Payments, p.ofSeries) && !slices.ContainsFunc(t.tx.Inputs, spent)
	})
}
