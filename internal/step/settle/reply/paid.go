package step

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// payees returns what a transfer pays each person but its sender, and their
// names in the order in which they are told: those with no key first, who have
// no other way to hear of it.
func payees(r *ledger.Registers, tx *txbody.Transfer) (names []string, sums map[string]utxo.Amount) {
	if tx == nil || r.Policy.MuteMentions {
		return nil, nil
	}
	sums = map[string]utxo.Amount{}
	for _, p := range tx.Payments {
		if utxo.IsFund(p.To) || ledger.SameName(p.To, tx.From) {
			continue
		} else if sums[ledger.Fold(p.To)] == 0 {
			names = append(names, p.To)
		}
		sums[ledger.Fold(p.To)] += p.Amount // the judge has summed them
	}
	slices.SortStableFunc(names, func(a, b string) int { return compareBools(r.Keys.Has(a), r.Keys.Has(b)) })
	return names, sums
}

func capped(names []string) []string { return names[:min(len(names), maxMentions)] }

// describePaid tells the recipients of a transfer that has landed. It is empty
// if there is nobody to tell.
func (s *Step) describePaid(ctx context.Context, r *ledger.Registers, tx *txbody.Transfer) (string, error) {
	names, sums := payees(r, tx)
	if err := s.lookUp(ctx, r, capped(names)); err != nil || names == nil {
		return "", err
	}
	var b strings.Builder
	fmt.Fprintf(&b, "\n`%s` has paid%s:\n\n", tx.From, onLedger(r.Policy))
	for _, name := range capped(names) {
		fmt.Fprintf(&b, "- %s: **%s**", s.people.mention(name), money(r.Policy, sums[ledger.Fold(name)]))
		switch {
		case r.Keys.Has(name):
		case r.Policy.Slips && s.Site != "":
			fmt.Fprintf(&b, ". It is kept for you: to spend it, [join in your browser](%s#/join?name=%s), or run `gitcoin register`.", s.Site, name)
		default:
			b.WriteString(". It is kept for you: to spend it, run `gitcoin register` in a clone of this repository.")
		}
		b.WriteString("\n")
	}
	if rest := len(names) - maxMentions; rest > 0 {
		fmt.Fprintf(&b, "\n… and %s more, who are not notified.\n", text.Number(rest))
	}
	return b.String(), nil
}

// lookUpPayees asks at once about all whom this run's receipts may mention.
func (w *sweep) lookUpPayees(ctx context.Context, r *ledger.Registers, turns []turn) error {
	var all []string
	receipts := 0
	for _, t := range turns {
		if t.Landed && t.IsSlip() && !t.idle && receipts < maxPosts && w.affords(t) {
			names, _ := payees(r, t.Slip.Transfer())
			all, receipts = append(all, capped(names)...), receipts+1
		}
	}
	return w.lookUp(ctx, r, all)
}

// tellPaid comments on the pull requests that have paid someone. They are closed
// and in no list, so it goes by the blocks, and the notes say how far it has come.
func (w *sweep) tellPaid(ctx context.Context) error {
	state, err := w.chain.State()
	if err != nil {
		return err
	}
	var blocks []*chain.Landing
	if !state.Policy.MuteMentions {
		if blocks, err = w.chain.PaidAfter(w.notes.Told, w.start.Add(-noteLife)); err != nil {
			return err
		}
	}
	for _, block := range blocks {
		for _, e := range entriesOf(block) {
			if e.Kind != ledger.KindTransfer || e.Pull <= w.notes.ToldPull { // as are all from before a move
				continue
			}
			if !w.canSpend(reserveForHolders) || w.posts >= maxPosts {
				w.leftOver = true
				return nil
			}
			if err := w.unlessRefused(w.tell(ctx, &state.Registers, block, e)); err != nil {
				return w.unlessBusy(err)
			}
			w.notes.ToldPull = e.Pull
		}
		w.notes.Told, w.notes.ToldPull = block.Block, 0
	}
	w.notes.Told, w.notes.ToldPull = w.chain.Tip(), 0
	return nil
}

// entriesOf returns a block's pull requests, by number. Of one that a maintainer
// has merged, git has only that number.
func entriesOf(block *chain.Landing) []ledger.Entry {
	if block.Record == nil {
		return []ledger.Entry{{Pull: block.Pull, Kind: ledger.KindTransfer}}
	}
	entries := slices.DeleteFunc(slices.Clone(block.Record.Entries), ledger.Entry.IsSlip)
	slices.SortFunc(entries, func(a, b ledger.Entry) int { return a.Pull - b.Pull })
	return entries
}

func (w *sweep) tell(ctx context.Context, r *ledger.Registers, block *chain.Landing, e ledger.Entry) error {
	if err := w.readLease(ctx); err != nil {
		return err
	} else if w.lease.barred || w.lease.posted(w.Now()) >= w.postsAllowed(75) {
		return errBusy
	}
	tx, err := w.paidBy(ctx, block, e)
	if err != nil {
		return err
	}
	paid, err := w.describePaid(ctx, r, tx)
	if names, _ := payees(r, tx); err != nil || !slices.ContainsFunc(capped(names), w.people.reaches) {
		return err
	}
	// What this run has read will do: it writes only if no other has had the lease since.
	comments, read := w.comments[e.Pull]
	if !read {
		if comments, err = w.Forge.Comments(ctx, e.Pull); err != nil {
			return err
		}
	}
	mark := marker(aboutPaid, block.Block.String())
	if readNotices(comments).has(mark) {
		return nil
	}
	return w.deliver(ctx, e.Pull, []string{fmt.Sprintf("%s\n### ✅ Paid\n\nIt is in the block %s.\n%s", mark, block.Block, paid)}, "")
}

// paidBy returns the transfer of an entry, or nil. A body on the forge can be
// edited, and is believed only if that very block made its coins.
func (w *sweep) paidBy(ctx context.Context, block *chain.Landing, e ledger.Entry) (*txbody.Transfer, error) {
	if block.Record != nil {
		return e.Transfer(), nil
	}
	pull, err := w.Forge.Pull(ctx, e.Pull)
	tx, _ := txbody.Parse(pull.Body) // any other body is no transfer
	if err != nil || tx == nil {
		return nil, err
	}
	if holding, err := w.chain.Holding(tx); err != nil || holding == nil || holding.Block != block.Block {
		return nil, err
	}
	return tx, nil
}
