package snapshot

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A fold enters blocks in a book. It copies each text that it keeps, since
// that may be a part of a whole body.
type fold struct {
	*Book
	last    audit.Block
	scores  *vote.Scores
	unspent map[utxo.Hash]int // places of coins
	known   map[string]Name
}

func newFold(registry vote.Registry) *fold {
	return &fold{Book: &Book{memos: []string{""}}, scores: vote.NewScores(registry), unspent: map[utxo.Hash]int{}, known: map[string]Name{}}
}

// next returns the place that a list's next row gets. Memory runs out long
// before a place does.
func next[T any](rows []T) int32 { return int32(len(rows)) } //nolint:gosec // as said

func (f *fold) name(written string) Name {
	n, ok := f.known[written]
	if !ok {
		n, written = Name(next(f.names)), strings.Clone(written)
		f.known[written], f.names = n, append(f.names, spelling{written: written})
	}
	return n
}

func (f *fold) add(b *audit.Block) {
	f.mint(b.Start, None)
	for _, e := range b.Entries {
		f.scores.Land(e.Kind, e.Author, f.votes(e), b.Time)
		if e.Transfer != nil {
			f.pay(e)
		}
	}
	// Keys are seldom removed, and only before a ledger is adopted.
	if !b.Recorded || b.Registers.Keys.Len() != f.last.Registers.Keys.Len() {
		for name := range b.Registers.Keys.All() {
			f.scores.Join(name, b.Time)
		}
	}
	f.last, f.blocks = *b, append(f.blocks, block{b.Commit, b.Time.Unix()})
}

// votes adds the one that a slip's signature stands for, which no record repeats.
func (f *fold) votes(e audit.Entry) []ledger.Vote {
	if e.Slip != nil && f.signatureVotes(e) {
		return append(slices.Clip(e.Votes), ledger.Vote{Voter: e.Author})
	}
	return e.Votes
}

// signatureVotes reports whether the author of a slip is among those who decide on it.
func (f *fold) signatureVotes(e audit.Entry) bool {
	switch {
	case e.Fund != nil:
		return true
	case e.Kind.Pays():
		return f.last.Registers.Policy.TransferApproval == ledger.BySender
	case e.Kind == ledger.KindPolicy:
		return slices.Contains(vote.Electorate(&f.last.Registers), e.Author)
	}
	return e.Kind == ledger.KindRotate || e.Kind.UsesID() || e.Release != nil
}

func (f *fold) mint(coins []utxo.Coin, by int32) {
	for _, c := range coins {
		f.unspent[c.ID] = len(f.Coins)
		f.Coins = append(f.Coins, Coin{ID: c.ID, Amount: c.Amount, Owner: f.name(c.Owner), MadeBy: by, SpentBy: None})
	}
}

func (f *fold) pay(e audit.Entry) {
	place, first := next(f.Transfers), next(f.Coins)
	for _, c := range e.Inputs {
		f.Coins[f.unspent[c.ID]].SpentBy = place
		delete(f.unspent, c.ID)
	}
	f.mint(e.Outputs, place)
	for i, p := range e.Transfer.Payments {
		if p.Memo != "" {
			f.Coins[int(first)+i].memo, f.memos = next(f.memos), append(f.memos, strings.Clone(p.Memo))
		}
	}
	if e.Release != nil {
		for i := len(e.Release.Awards); i < len(e.Outputs); i++ {
			f.Coins[int(first)+i].Refund = true
		}
	}
	_, zone := e.Authored.Zone()
	t := Transfer{
		ID:       e.ID,
		Pull:     e.Pull,
		First:    first,
		Count:    next(e.Transfer.Payments),
		Payer:    f.name(e.Payer()),
		Slip:     e.Slip != nil,
		signed:   !e.Unsigned && e.Kind != ledger.KindReturn,
		kind:     slices.Index(kinds, e.Kind),
		from:     f.name(e.Transfer.From),
		author:   f.name(e.Author),
		block:    next(f.blocks),
		commit:   e.Commit,
		authored: e.Authored.Unix(),
		zone:     int32(zone), //nolint:gosec // less than a day
	}
	if e.Slip != nil {
		t.delegated = e.Fund != nil || e.Release != nil
		t.paymentID = e.Slip.PaymentID
	}
	f.Transfers = append(f.Transfers, t)
}

// spell settles how each name is shown.
func (f *fold) spell() {
	first, seen := map[string]string{}, make([]bool, len(f.names))
	for _, c := range f.Coins {
		if written := f.Written(c.Owner); !seen[c.Owner] {
			seen[c.Owner], first[ledger.Fold(written)] = true, cmp.Or(first[ledger.Fold(written)], written)
		}
	}
	for i, n := range f.names {
		f.names[i].shown = f.last.Registers.Spelling(cmp.Or(first[ledger.Fold(n.written)], n.written))
	}
}

func (f *fold) close(report *audit.Report) *Book {
	f.spell()
	s, registers := &f.Snapshot, &f.last.Registers
	*s = Snapshot{
		Height: report.Height, Commit: report.Commit.String(), Updated: timestamp(f.last.Time), Unit: utxo.Unit,
		CoinCount: len(f.unspent), Root: report.Root,
		TxIDs:  slices.AppendSeq(make([]utxo.Hash, 0, len(f.unspent)), maps.Keys(f.unspent)),
		Supply: report.Supply, Format: max(registers.Policy.Format, ledger.Format1), Valid: report.Valid, Findings: report.Findings,
		Funds: registers.Policy.Funds,
	}
	slices.SortFunc(s.TxIDs, utxo.Hash.Compare)
	balances := map[string]utxo.Amount{}
	for _, c := range f.Coins {
		if c.SpentBy == None {
			balances[f.Shown(c.Owner)] += c.Amount
		}
	}
	for owner, amount := range balances {
		s.Balances = append(s.Balances, strictjson.Member[utxo.Amount]{Name: owner, Value: amount})
	}
	slices.SortFunc(s.Balances, func(a, b strictjson.Member[utxo.Amount]) int {
		return cmp.Or(cmp.Compare(b.Value, a.Value), cmp.Compare(ledger.Fold(a.Name), ledger.Fold(b.Name)))
	})
	for name, key := range registers.Keys.All() {
		standing := f.scores.Standing(name, f.last.Time)
		v := Validator{name, key.String(), standing.Score, "inactive", timestamp(standing.Since), timestamp(standing.LastVote)}
		if standing.Active() {
			v.Status = "active"
		}
		s.Validators = append(s.Validators, v)
	}
	if len(registers.Policy.Council) > 0 {
		s.Council = vote.Electorate(registers)
	}
	return f.Book
}
