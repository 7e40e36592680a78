package books

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit/replayed"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Recorder makes books of the blocks that an audit has passed.
type Recorder struct {
	movements []Movement
	notes     []Note
	// last is the block before the one in hand, or nil.
	last *replayed.Block
	// latest is the latest time of any movement so far.
	latest time.Time
	// spellings has each account as it was first written, by its folded name.
	spellings map[string]string
	// subjects has the subject of each bounty, by its account.
	subjects map[string]string
	// unexplained has, by folded name, what the coins gave an account less what the movements did.
	unexplained map[string]utxo.Amount
}

// NewRecorder returns a recorder that awaits the genesis.
func NewRecorder() *Recorder {
	return &Recorder{
		spellings:   map[string]string{},
		subjects:    map[string]string{},
		unexplained: map[string]utxo.Amount{},
	}
}

// Add records a block. It must get every block in order, from the genesis on.
func (r *Recorder) Add(b *replayed.Block) {
	if len(b.Mended) > 0 {
		r.noteRepair(b)
	}
	if r.last != nil && b.Registers.Policy.ClockReset != r.last.Registers.Policy.ClockReset {
		r.resetClock(b)
	}

	before := len(r.movements)
	r.count(b.Start, 1)
	for _, coin := range b.Start {
		r.record(b, Movement{Kind: Genesis, To: coin.Owner, Amount: coin.Amount, Coin: coin.ID})
	}
	for _, e := range b.Entries {
		r.addEntry(b, e)
	}
	if len(r.movements) > before {
		r.checkOrder(b)
	}
	r.last = b
}

func (r *Recorder) addEntry(b *replayed.Block, e replayed.Entry) {
	r.count(e.Inputs, -1)
	r.count(e.Outputs, 1)
	for _, escrow := range e.Escrows {
		if escrow.Bounty != nil {
			r.subjects[escrow.Account] = strings.Clone(escrow.Bounty.Subject)
		}
	}
	if e.Transfer == nil {
		return
	}
	for i, p := range e.Transfer.Payments {
		r.record(b, Movement{
			Kind:     kindOf(e, i, p),
			From:     e.Payer(),
			To:       p.To,
			Amount:   p.Amount,
			Memo:     strings.Clone(p.Memo), // it is a part of the whole body
			Proposal: e.ID,
			Number:   e.Pull,
			Coin:     e.Outputs[i].ID,
		})
	}
}

// kindOf returns the kind of the payment at a place in an entry's transfer.
func kindOf(e replayed.Entry, place int, p txbody.Payment) Kind {
	switch {
	case e.Release == nil && utxo.IsBounty(p.To):
		return Pledge
	case e.Release == nil:
		return Payment
	case place < len(e.Release.Awards):
		return Award
	case e.Release.Bounty != nil:
		return Refund
	}
	return Return
}

// record completes a movement and keeps it, unless it is a payment to oneself.
func (r *Recorder) record(b *replayed.Block, m Movement) {
	if ledger.SameName(m.From, m.To) {
		return
	}
	m.Time = b.Time
	m.Block = b.Commit
	m.To = r.spelling(m.To)
	m.Subject = r.subjects[m.To]
	r.unexplained[ledger.Fold(m.To)] -= m.Amount
	if m.Kind != Genesis {
		m.From = r.spelling(m.From)
		r.unexplained[ledger.Fold(m.From)] += m.Amount
	}
	if utxo.IsBounty(m.From) {
		m.Subject = r.subjects[m.From]
	}
	r.movements = append(r.movements, m)
}

// spelling returns an account as it was first written.
func (r *Recorder) spelling(account string) string {
	first, known := r.spellings[ledger.Fold(account)]
	if !known {
		first = strings.Clone(account)
		r.spellings[ledger.Fold(first)] = first
	}
	return first
}

// count enters coins that were made, with the sign 1, or spent, with -1.
func (r *Recorder) count(coins []utxo.Coin, sign utxo.Amount) {
	for _, coin := range coins {
		r.unexplained[ledger.Fold(r.spelling(coin.Owner))] += sign * coin.Amount
	}
}

// noteRepair tells what a repair undid. The audit passes no block that was undone,
// so no movement has to be taken back. Such blocks came after the last good one.
func (r *Recorder) noteRepair(b *replayed.Block) {
	lines := []string{fmt.Sprintf("The ledger was repaired on %s, in block %s. What the repair undid is in no balance, "+
		"unless it landed again and is listed under that date.", Day(b.Time), b.Commit.Short())}
	for _, f := range b.Mended {
		lines = append(lines, fmt.Sprintf("Of commit %s, the audit says: %s", f.Commit.Short(), f.Message))
	}
	for _, line := range lines {
		r.note(r.last.Time, b.Time, line)
	}
}

// resetClock gives a block's date to the movements that a wrong clock has dated
// after it. Otherwise they would be missing from every statement until then.
func (r *Recorder) resetClock(b *replayed.Block) {
	if !r.latest.After(b.Time) {
		return
	}
	for i := range r.movements {
		if r.movements[i].Time.After(b.Time) {
			r.movements[i].Time = b.Time
		}
	}
	r.note(b.Time, b.Time, fmt.Sprintf("The ledger's clock was set back from %s to %s, in block %s. "+
		"What was dated later is listed under that day.", Day(r.latest), Day(b.Time), b.Commit.Short()))
	r.latest = b.Time
}

// checkOrder notes a block that is dated before earlier movements, as a merge by hand can be.
func (r *Recorder) checkOrder(b *replayed.Block) {
	if !b.Time.Before(r.latest) {
		r.latest = b.Time
		return
	}
	if Day(b.Time) != Day(r.latest) {
		r.note(b.Time, r.latest, fmt.Sprintf("Block %s is dated %s, and follows one of %s. "+
			"A balance between those days may be one that the ledger never had.",
			b.Commit.Short(), Day(b.Time), Day(r.latest)))
	}
}

// note keeps a note about the span between two times, whichever is the earlier.
func (r *Recorder) note(first, last time.Time, text string) {
	if last.Before(first) {
		first, last = last, first
	}
	r.notes = append(r.notes, Note{First: first, Last: last, Text: text})
}

// Books returns the books up to the last block, and ends the recorder's use. It
// returns an error unless the movements explain every account's coins.
func (r *Recorder) Books() (*Books, error) {
	if r.last == nil {
		return nil, errors.New("no block passes the audit, so there are no books")
	}
	for account, amount := range r.unexplained {
		if amount != 0 {
			return nil, fmt.Errorf("the movements of %s differ from its coins by %d, which is a fault in these tools",
				account, amount)
		}
	}
	b := &Books{
		Name:      r.last.Registers.Policy.Name,
		Unit:      r.last.Registers.Policy.Unit(),
		Block:     r.last.Commit,
		Time:      r.last.Time,
		Movements: r.movements,
		Notes:     r.notes,
		accounts:  r.accounts(),
	}
	for i := range b.Movements {
		m := &b.Movements[i]
		m.From = b.accounts[ledger.Fold(m.From)]
		m.To = b.accounts[ledger.Fold(m.To)]
	}
	slices.SortStableFunc(b.Movements, func(m, n Movement) int { return m.Time.Compare(n.Time) })
	return b, nil
}

// accounts spells each name as it is registered, or else as it was first written.
func (r *Recorder) accounts() map[string]string {
	accounts := r.spellings
	for name := range r.last.Registers.Keys.All() {
		accounts[ledger.Fold(name)] = name
	}
	for _, fund := range r.last.Registers.Policy.Funds {
		accounts[ledger.Fold(fund.Account())] = fund.Account()
	}
	return accounts
}
