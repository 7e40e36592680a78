package ledgertest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Pull is a proposal with its commit, or a slip.
type Pull struct {
	draft.Draft
	Number int
	Author ledger.Account
	Head   object.ID
	Slip   *txbody.Slip
	// SignVotes has its voters sign when it lands in a block.
	SignVotes bool
	// Unvoted keeps its voters from approving it in [Ledger.Settle].
	Unvoted bool
}

// Open commits a draft on top of the tip.
func (l *Ledger) Open(login string, d draft.Draft) *Pull {
	l.T.Helper()
	l.pulls++
	head := Must(l.Chain.Propose(d.Edits, l.author(login), d.Message()))(l.T)
	return &Pull{Draft: d, Number: l.pulls, Author: Account(login), Head: head}
}

// Coins returns a holder's coins, largest first.
func (l *Ledger) Coins(owner string) []utxo.Coin {
	return slices.SortedFunc(maps.Values(l.coins[ledger.Fold(owner)]), func(a, b utxo.Coin) int {
		return cmp.Or(cmp.Compare(b.Amount, a.Amount), a.ID.Compare(b.ID))
	})
}

// Pay opens a transfer of version 1.
func (l *Ledger) Pay(from, to string, amount utxo.Amount, memo string) *Pull {
	l.T.Helper()
	return l.Spend(draft.Spend{From: from, Payments: []txbody.Payment{{To: to, Amount: amount, Memo: memo}}})
}

// Spend opens any transfer. If it names no inputs, it takes the largest coins.
func (l *Ledger) Spend(s draft.Spend) *Pull {
	l.T.Helper()
	if s.Inputs == nil {
		short := Must((&txbody.Transfer{Payments: s.Payments}).Total())(l.T)
		for _, c := range l.Coins(s.From) {
			if short > 0 {
				s.Inputs, short = append(s.Inputs, c), short-c.Amount
			}
		}
	}
	s.Height = Must(l.Chain.Height())(l.T)
	return l.Open(s.From, Must(draft.Transfer(l.State(), Must(l.Chain.Set())(l.T), s, l.key(s.From)))(l.T))
}

// Register opens a registration.
func (l *Ledger) Register(login string) *Pull {
	l.T.Helper()
	return l.Open(login, Must(draft.Register(l.State(), login, PublicKey(login)))(l.T))
}

// Rotate opens a rotation to the [Key] of a label. Set [Ledger.Keys] once it lands.
func (l *Ledger) Rotate(login, label string) *Pull {
	l.T.Helper()
	return l.Open(login, Must(draft.Rotate(l.State(), l.Tip(), login, PublicKey(label), l.key(login)))(l.T))
}

// Recover opens a recovery to the [Key] of a label.
func (l *Ledger) Recover(login, label string) *Pull {
	l.T.Helper()
	return l.Open(login, Must(draft.Recover(l.State(), login, PublicKey(label)))(l.T))
}

// Policy opens a change of policy, or the adoption of a ledger that has none.
func (l *Ledger) Policy(login string, edit func(*ledger.Policy)) *Pull {
	l.T.Helper()
	next := l.State().Policy
	next.LedgerID = cmp.Or(next.LedgerID, "adopted")
	edit(&next)
	return l.Open(login, Must(draft.Policy(l.Repo, l.Chain.Tree(), l.State(), next))(l.T))
}

// Change opens a proposal that writes one file.
func (l *Ledger) Change(login, path, content string) *Pull {
	l.T.Helper()
	return l.Open(login, draft.Draft{Title: "Edit a file", Edits: []object.Edit{{Path: path, Data: []byte(content)}}})
}

// Judge judges a pull request against the tip.
func (l *Ledger) Judge(p *Pull) (*ledger.Verdict, error) {
	l.T.Helper()
	s := l.State()
	if p.Slip != nil {
		return l.Chain.JudgeSlip(s, ledger.Posting{Slip: p.Slip, By: p.Author, At: l.Now}, time.Time{})
	}
	return l.Chain.Judge(s, p.Head, p.Author, p.Body)
}

// Land puts valid pull requests in one block, each with just enough votes.
func (l *Ledger) Land(pulls ...*Pull) object.ID {
	l.T.Helper()
	b := Must(l.Chain.NewBlock(l.Now))(l.T)
	for _, p := range pulls {
		v := Must(b.Judge(p.offer()))(l.T)
		votes, _ := l.votes(p, v)
		l.check(b.Add(p.Number, p.Head, p.Author, v, votes))
		l.track(v)
	}
	return l.advance(Must(b.Seal(l.author("settle")))(l.T))
}

// votes returns just enough votes for a proposal in the next block, and whether there can be enough.
func (l *Ledger) votes(p *Pull, v *ledger.Verdict) (votes []ledger.Vote, enough bool) {
	l.T.Helper()
	ballot := Must(vote.Open(l.State(), v, p.Number))(l.T)
	if ballot.Needed > len(ballot.Voters) || p.Unvoted && ballot.Needed > 0 {
		return nil, false
	}
	for i, voter := range ballot.Voters[:ballot.Needed] {
		votes = append(votes, ledger.Vote{Voter: voter, Comment: int64(1000*p.Number + i)})
		if p.SignVotes || ballot.SignedOnly {
			votes[i].Signature = Must(ballot.Signature(l.key(voter)))(l.T).String()
		}
	}
	return votes, true
}

// Merge lands a valid pull request as a maintainer's merge commit would.
func (l *Ledger) Merge(p *Pull) object.ID {
	l.T.Helper()
	v := Must(l.Chain.Judge(l.State(), p.Head, ledger.Account{Login: p.Author.Login}, p.Body))(l.T)
	l.track(v)
	edits := ledger.Apply(l.State(), v).Edits()
	return l.advance(l.Commit(edits, fmt.Sprintf("Merge pull request #%d from %s/branch", p.Number, p.Author.Login), p.Head))
}

// Commit returns a commit on top of the tip, with any other parents. Nothing
// judges it, and the tip stays where it is.
func (l *Ledger) Commit(edits []object.Edit, message string, others ...object.ID) object.ID {
	l.T.Helper()
	tree := Must(l.Repo.Edit(l.Chain.Tree(), edits))(l.T)
	return Must(l.Repo.WriteCommit(tree, append([]object.ID{l.Tip()}, others...), l.author("maintainer"), message))(l.T)
}

func (l *Ledger) track(v *ledger.Verdict) {
	for _, c := range v.Inputs {
		delete(l.coins[ledger.Fold(c.Owner)], c.ID)
	}
	for _, c := range v.Outputs {
		l.hold(c)
	}
}

func (l *Ledger) advance(block object.ID) object.ID {
	l.T.Helper()
	l.check(l.Chain.Advance(Must(l.Chain.Step(block))(l.T)))
	l.Now = l.Now.Add(time.Minute)
	return block
}
