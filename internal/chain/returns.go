package chain

import (
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// ReturnsDue reports whether a block made now would have a return to make.
func (c *Chain) ReturnsDue(now time.Time) (bool, error) {
	b, err := c.NewBlock(now)
	if err != nil || b.ahead != nil {
		return false, err
	}
	for _, err := range b.State.Due(b.Date) {
		return err == nil, err
	}
	return false, nil
}

// ReturnsOf returns the verdicts of the returns in a block of main's line.
func (c *Chain) ReturnsOf(block object.ID) ([]*ledger.Verdict, error) {
	at, err := At(c.Repo, block)
	if err != nil {
		return nil, err
	}
	landing, err := at.landing(at.tip)
	if err != nil || landing.Record == nil || len(landing.Record.Returns) == 0 {
		return nil, err
	}
	commit, err := c.Repo.Commit(block)
	if err != nil {
		return nil, err
	}
	before, err := At(c.Repo, commit.Parents[0])
	if err != nil {
		return nil, err
	}
	state, err := before.State()
	if err != nil {
		return nil, err
	}
	verdicts, _, err := ledger.ApplyReturns(state, landing.Record.Returns, commit.Committed)
	return verdicts, err
}

// makeReturns begins an empty block with the returns that are due, as far as it has room.
func (f *filler) makeReturns() error {
	b := f.block
	if b.ahead != nil || !b.Empty() {
		return nil // a date that is far ahead must not bring any return forward
	}
	for account, err := range b.State.Due(b.Date) {
		if err != nil {
			return err
		}
		if len(b.Returns) == ledger.MaxEntries || b.full() {
			return nil
		}
		if b.PutsOff != nil && b.PutsOff(account) {
			continue
		}
		if !utxo.IsBounty(account) && f.joining()[account] {
			continue
		}
		v, err := ledger.JudgeReturn(b.State, account, b.Date)
		if err != nil {
			// Not wrapped: the fault is the ledger's, and no verdict on a proposal.
			return fmt.Errorf("cannot make the return that is due from %s: %s", account, err.Error())
		}
		b.Returns = append(b.Returns, v)
		b.apply(v, v.Title())
	}
	return nil
}

// findJoining returns the folded names whose registrations are ready. Their coins
// do not return, even if the registration has to wait for another block.
// An offer that cannot be judged gives its error in its own turn.
func (f *filler) findJoining() map[string]bool {
	names := map[string]bool{}
	for _, o := range f.offers {
		if kind := o.kind(); kind != ledger.KindRegister && kind != "" {
			continue
		}
		v, err := f.start.Judge(o)
		if err != nil || v.Kind != ledger.KindRegister {
			continue
		}
		if _, approved, err := o.Votes(v); err != nil || approved {
			names[ledger.Fold(v.Author)] = true
		}
	}
	return names
}
