package pending

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/coinplan"
	"github.com/gitcoin/gitcoin/internal/wallet/view"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Set is the slips of one [Filter], against one tip of the ledger.
type Set struct {
	Filter Filter
	// Slips has every copy of each slip, oldest first.
	Slips []*Slip
	// Unfetched is an inbox branch that may hold a slip, and that the remote did not deliver, if any.
	Unfetched string

	// Chain and Tip are the view's when the set was read. Date is that of a block made then.
	Chain *chain.Chain
	Tip   *ledger.State
	Date  time.Time
	// Coins traces the slips that name coins.
	Coins *coinplan.Graph

	reader *Reader
	ledger *view.View
	// byID has the copy of each slip that speaks for it.
	byID map[utxo.Hash]*Slip
	// unreadable has the issues that claim to be slips, and are not.
	unreadable []*Entry
	// state is Tip with the payments that have been judged so far, and will land.
	state *ledger.State
	// funding is nil until a slip is short.
	funding *forecast
}

func (set *Set) add(s *Slip, speaks bool) {
	set.Slips = append(set.Slips, s)
	if speaks {
		set.byID[s.ID] = s
	}
}

func (set *Set) sort() {
	slices.SortStableFunc(set.Slips, func(a, b *Slip) int { return a.Expires.Compare(b.Expires) })
}

// start fixes the set's tip, once all slips are in.
func (set *Set) start() error {
	set.sort()
	set.Chain = set.ledger.Chain
	set.Tip = set.ledger.State
	set.state = set.Tip
	var err error
	set.Date, err = set.Chain.NextDate(set.ledger.Now())
	if err != nil {
		set.Date = set.ledger.Now() // a shallow clone cannot date its ledger
	}
	return set.trace()
}

func (set *Set) trace() error {
	var nodes []coinplan.Slip
	for _, s := range set.Originals() {
		if s.NamesCoins() {
			nodes = append(nodes, s.node())
		}
	}
	var err error
	set.Coins, err = coinplan.Trace(blocks{State: set.Tip, chain: set.Chain}, nodes)
	if err != nil {
		return err
	}
	for _, node := range nodes {
		set.byID[node.ID].Change = set.Coins.Change(node.ID)
	}
	return nil
}

// blocks implements [coinplan.Ledger].
type blocks struct {
	*ledger.State
	chain *chain.Chain
}

func (b blocks) Spent(coins []utxo.Hash) (bool, error) {
	spent, err := b.chain.Spent(coins)
	if missing, ok := errors.AsType[*gitdb.MissingError](err); ok && missing.Shallow {
		return false, nil // what this clone cannot see proves nothing
	}
	return spent, err
}

// Slip returns the copy that speaks for the slip with an id, or nil.
func (set *Set) Slip(id utxo.Hash) *Slip { return set.byID[id] }

// Originals returns the copy that speaks for each slip, oldest first. A stranger's copy never does.
func (set *Set) Originals() []*Slip {
	return slices.DeleteFunc(slices.Clone(set.Slips), func(s *Slip) bool { return set.byID[s.ID] != s })
}

// Before returns the slips that must land before a slip can, since it spends their change, oldest first.
func (set *Set) Before(s *txbody.Slip) []*Slip {
	needs := set.Coins.Needs(s.Inputs)
	return slices.DeleteFunc(set.Originals(), func(other *Slip) bool { return !needs.After(other.ID) })
}

// Dependents returns the other copies of a slip, and the slips that wait for it, as far as they are on their way.
func (set *Set) Dependents(on *Slip) []*Slip {
	var all []*Slip
	for _, s := range set.Slips {
		if s != on && s.Offered() && (s.ID == on.ID || set.Coins.Needs(s.Inputs).After(on.ID)) {
			all = append(all, s)
		}
	}
	return all
}

// Transfers judges the slips that name coins and are on their way.
// From then on, [Set.Judge] counts on those that will land.
func (set *Set) Transfers(ctx context.Context) ([]*Entry, error) {
	var all []*Entry
	for _, s := range set.Slips {
		if !set.Coins.Funded(s.ID) || !s.Offered() {
			continue
		}
		entry, err := set.Entry(ctx, s)
		if err != nil {
			return nil, err
		}
		all = append(all, entry)
	}
	return all, nil
}

// Judge judges a new slip that an account would post, after the payments that the set has applied.
// A payment by id rests on no other slip, and is judged at the tip.
func (set *Set) Judge(court ledger.Court, s *txbody.Slip, by ledger.Account) (*ledger.Verdict, error) {
	posting := ledger.Posting{Slip: s, At: set.Date}
	if set.Tip.Policy.HasForge() {
		posting.By = by
	}
	if ledger.Kind(s.Kind).PicksCoins() {
		return set.Chain.TrySlipIn(court, set.Tip, posting)
	}
	return court.JudgeSlip(set.state, posting)
}

// Entry works out where one of the set's slips stands, after those whose change it spends.
func (set *Set) Entry(ctx context.Context, s *Slip) (*Entry, error) {
	if s.entry != nil {
		return s.entry, nil
	}
	e := &Entry{Known: s, Set: set, now: set.Date}
	if err := set.judge(ctx, e); err != nil {
		return nil, fmt.Errorf("cannot judge %s: %w", s.Label(), err)
	}
	if err := set.relate(ctx, e); err != nil {
		return nil, fmt.Errorf("cannot judge %s: %w", s.Label(), err)
	}
	if e.Viable() {
		e.Cautions = set.Cautions(s)
	}
	s.entry = e
	return e, nil
}

// relate notes what other slips mean for a payment by id, or for one that closes a bounty.
func (set *Set) relate(ctx context.Context, e *Entry) error {
	if e.Known.Bounty != "" && e.Viable() {
		return set.findRival(ctx, e)
	}
	if !ledger.Kind(e.Known.Kind).PicksCoins() || e.Used != nil {
		return nil
	}
	if e.Short() {
		var err error
		e.Cover, err = set.Cover(ctx, e.Slip)
		if err != nil {
			return err
		}
	}
	return set.findRival(ctx, e)
}

func (set *Set) judge(ctx context.Context, e *Entry) error {
	s := e.Known
	var err error
	for _, coin := range s.Inputs {
		if maker, found := set.Coins.Maker(coin); found && s.Offered() {
			e.After, err = set.Entry(ctx, set.byID[maker])
			if err != nil {
				return err
			}
		}
	}
	e.Status, err = proposal.StatusAfter(set.Chain, set.state, s.proposal(), set.Date)
	if err != nil {
		return err
	}
	if e.Early() && e.Conflict != nil {
		set.explainEarly(e.Refusal, e.Conflict.Coin)
	}
	if e.Verdict == nil {
		return nil
	}
	if err := set.countVotes(ctx, e); err != nil {
		return err
	}
	if e.Tally.Withdrawn {
		e.Verdict = nil
		e.Ballot = nil
		e.Open = false
	} else if e.Conflict == nil && s.NamesCoins() {
		s.applied = true
		set.state = ledger.Apply(set.state, e.Verdict)
	}
	return nil
}

// explainEarly ends the wait of a slip for a coin that the wallet knows will not come.
func (set *Set) explainEarly(refusal *ledger.Refusal, coin utxo.Hash) {
	makerID, _ := set.Coins.Maker(coin)
	i := slices.IndexFunc(set.Slips, func(s *Slip) bool { return s.Change == coin || s == set.byID[makerID] })
	if i < 0 {
		return
	}
	maker := set.Slips[i]
	why := "which will not land as it stands"
	if maker.applied {
		why = "and so does an earlier slip"
	}
	refusal.Waits = false
	refusal.Message = fmt.Sprintf("it spends the change of %s, %s", maker.Label(), why)
	refusal.Hint = "its sender can make it again with `gitcoin send`, and only one of the two can land"
}

func (set *Set) countVotes(ctx context.Context, e *Entry) error {
	if e.InFile() {
		votes, _ := txbody.ParseSlipVotes(e.Known.Text + "\n" + e.Known.FileText()) // a bad line is no vote
		return e.CountLines(votes)
	}
	if !e.OnForge() {
		return e.Count(nil)
	}
	return e.ReadVotes(ctx, set.ledger.Session.Client)
}
