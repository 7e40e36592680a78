// Package pending reads the proposals that have not landed, and says where each stands.
//
// It joins the journal's slips with those on the forge or in the inbox into a [Set],
// and judges each slip as if those before it had landed. It calls proposal for each
// verdict, and coinplan to learn which slip spends the change of which.
//
// It writes nothing: not to the journal, not to a branch, and not to the forge.
package pending

import (
	"cmp"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/git/clone"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/wallet/coinplan"
	"github.com/gitcoin/gitcoin/internal/wallet/journal"
	"github.com/gitcoin/gitcoin/internal/wallet/route"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Slip is one that the wallet knows of, from its journal, an issue, the inbox or a file.
type Slip struct {
	*txbody.Slip
	// Location is where the slip is now, which the journal may not know yet.
	journal.Location
	ID utxo.Hash
	// Text is the slip as it was found, with any votes and any line that shows an id.
	Text string

	// Saved is the location that the journal has, or nil if the journal lacks the slip.
	Saved *journal.Location
	// Post is zero unless the forge has shown the slip's issue.
	Post proposal.Proposal
	// InboxCommit is zero unless the slip's branch was seen.
	InboxCommit object.ID

	entry *Entry // nil until needed
	// applied says that the set's state has it.
	applied bool
}

// NewSlip returns a slip that is nowhere yet.
func NewSlip(s *txbody.Slip) *Slip { return &Slip{Slip: s, ID: ledger.SlipID(s), Text: s.String()} }

func slipOfCopy(c *route.Copy) *Slip {
	return &Slip{Slip: c.Slip, ID: ledger.SlipID(c.Slip), Text: c.Text}
}

// ReadFile returns the slip in a file.
func ReadFile(path string) (*Slip, error) {
	found, err := route.ReadFile(path)
	if err != nil {
		return nil, err
	}
	s := slipOfCopy(found)
	s.Way = journal.AsFile
	s.File = path
	return s, nil
}

// Label returns what a sentence calls the slip.
func (s *Slip) Label() string { return route.Label(s.Issue, s.ID) }

// Ref returns what a command line calls the slip.
func (s *Slip) Ref() string { return route.Ref(s.Issue, s.ID) }

// ForFund reports whether the slip acts in a fund's name. One that creates or edits a fund does not.
func (s *Slip) ForFund() bool { return s.Fund != "" && len(s.Signers) == 0 }

// SpendsFund reports whether the slip is a payment from a fund.
func (s *Slip) SpendsFund() bool { return s.ForFund() && ledger.Kind(s.Kind).Pays() }

// Payer returns the fund that the slip acts for, or else its author.
func (s *Slip) Payer() string {
	if s.ForFund() {
		return utxo.FundPrefix + s.Fund
	}
	return s.From
}

// NamesCoins reports whether the slip is a transfer that names the coins which it spends.
func (s *Slip) NamesCoins() bool { return len(s.Inputs) > 0 }

// Seen reports whether this run has found the slip's issue or inbox branch.
func (s *Slip) Seen() bool { return s.Post.OnForge() || !s.InboxCommit.IsZero() }

// Applied reports whether the slip is a payment that will land once it has its
// votes, so that later slips are judged after it. It is false until the slip has been judged.
func (s *Slip) Applied() bool { return s.applied }

// FileText returns the text of the slip's file, with the votes that it has gathered, or "".
func (s *Slip) FileText() string { return route.TextIn(s.File, s.ID) }

// SignedIn reports whether the key that a state has for the slip's author has signed it.
func (s *Slip) SignedIn(state *ledger.State) bool {
	key, registered := state.Keys.Get(s.From)
	return registered && txbody.Verify(key, s.Message(), s.Signature)
}

// Submission returns the slip as a route takes it.
func (s *Slip) Submission() route.Submission {
	sub := route.Submission{
		Kind:   ledger.Kind(s.Kind),
		Title:  s.Title(),
		ID:     s.ID,
		Body:   s.String(),
		IsSlip: true,
		Way:    s.Way,
		Posted: s.Posted(),
		Number: s.Post.Number,
		URL:    s.Post.URL,
		Author: s.Post.Author,
		Closed: s.Post.OnForge() && !s.Post.Open,
	}
	if sub.Kind.UsesID() {
		sub.Payer = s.Payer()
		sub.PaymentID = s.PaymentID
	}
	if s.Way == journal.ByInbox {
		sub.Branch = clone.InboxBranch(s.ID)
		sub.Commit = s.InboxCommit
	}
	if s.Way == journal.AsFile {
		sub.File = s.File
	}
	return sub
}

// proposal returns the slip as the judge takes it. One that is no issue counts as if its author had posted it.
func (s *Slip) proposal() proposal.Proposal {
	p := s.Post
	if !p.OnForge() {
		origin := proposal.File
		if s.Way == journal.ByInbox {
			origin = proposal.Inbox
		}
		p = proposal.FromSlip(origin, s.Slip, forge.User{Login: cmp.Or(s.Account, s.From)})
	}
	p.Open = s.Offered()
	return p
}

func (s *Slip) node() coinplan.Slip {
	return coinplan.Slip{ID: s.ID, Transfer: s.Transfer(), Change: s.Change}
}
