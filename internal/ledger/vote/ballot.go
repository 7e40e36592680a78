// Package vote decides who must approve a proposal, and counts who has. Like
// package ledger, it is pure.
package vote

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// CommitteeSize is how many validators a committee draws, at most.
const CommitteeSize = 7

var committeeQuorum = ledger.Quorum{Num: 2, Den: 3}

// RuleVotes is broken by a block whose recorded votes do not approve it.
const RuleVotes ledger.Rule = "votes"

// A Ballot is the vote on one proposal.
type Ballot struct {
	// Pull is the number of the pull request or issue, or 0 for a file.
	Pull     int
	Proposal utxo.Hash
	// Voters is whose approval counts, by their names on the ledger.
	Voters []string
	// Needed is how many of them must approve. It is 0 for the registration of
	// someone who has been paid, and for a slip whose own signature is enough.
	Needed int
	// SignedOnly says that only signed votes count.
	SignedOnly bool
	// Signer is the author of a slip whose signature has counted as a vote
	// already. They are not among Voters, nor in Needed.
	Signer string

	state *ledger.State
	// author is the name of a slip's author, who can withdraw it. A pull request has none here.
	author string
	// poster is the account that posted a slip, which can withdraw it too. After a
	// move, that account may have no name on the ledger until the slip lands.
	poster ledger.Account
}

// Open returns the ballot for a valid proposal. The state is the one before
// its block, so that nobody votes in the block that registers them.
func Open(s *ledger.State, v *ledger.Verdict, pull int) (*Ballot, error) {
	b := &Ballot{Pull: pull, Proposal: v.ID, state: s}
	b.SignedOnly = s.Policy.SignedOnly(v.Kind) || v.Filed || v.Claims
	if err := b.seat(v); err != nil {
		return nil, err
	}
	if v.Policy != nil {
		// An earlier date lets expired slips land, so no login alone may vote for one.
		_, resets := s.Policy.ResetsClock(*v.Policy)
		b.SignedOnly = b.SignedOnly || resets
	}
	if v.Slip != nil {
		b.author = v.Author
		b.poster = v.Poster
	}
	if v.Signed() && b.Admits(v.Author) {
		b.Voters = slices.DeleteFunc(b.Voters, func(voter string) bool { return ledger.SameName(voter, v.Author) })
		b.Signer = v.Author
		b.Needed--
	}
	return b, nil
}

// seat sets who votes, and how many of them must approve.
func (b *Ballot) seat(v *ledger.Verdict) error {
	s := b.state
	switch s.VotersFor(v) {
	case ledger.Nobody:
	case ledger.TheAuthor:
		b.Voters = []string{v.Author}
		b.Needed = 1
	case ledger.TheFundSigners:
		b.Voters = signers(v)
		b.Needed = v.Fund.Threshold
		b.SignedOnly = true
	case ledger.ACommittee:
		id, err := s.LedgerID()
		if err != nil {
			return err
		}
		b.Voters = committee(Electorate(&s.Registers), id, b.Pull)
		b.Needed = committeeQuorum.Of(len(b.Voters))
	case ledger.TheQuorum:
		b.Voters = Electorate(&s.Registers)
		b.Needed = s.Policy.Quorum.Of(len(b.Voters))
	case ledger.TheHighQuorum:
		b.Voters = Electorate(&s.Registers)
		b.Needed = s.Policy.HighQuorum.Of(len(b.Voters))
	default:
		return fmt.Errorf("these tools do not know who votes on a proposal of the kind %.20q", v.Kind)
	}
	return nil
}

// signers returns who decides for a fund. Those whom it would pay stand aside,
// unless the others are too few to reach the threshold.
func signers(v *ledger.Verdict) []string {
	active := v.Fund.ActiveSigners()
	if v.Slip == nil {
		return active
	}
	isPaid := func(signer string) bool {
		return slices.ContainsFunc(v.Slip.Payments, func(p txbody.Payment) bool { return ledger.SameName(p.To, signer) })
	}
	others := slices.DeleteFunc(slices.Clone(active), isPaid)
	if len(others) < v.Fund.Threshold {
		return active
	}
	return others
}

// Electorate returns the validators who vote: the council, if there is one.
func Electorate(r *ledger.Registers) []string {
	var names []string
	for _, name := range r.Policy.Council {
		if r.Keys.Has(name) {
			names = append(names, r.Keys.Spelling(name))
		}
	}
	if len(r.Policy.Council) == 0 {
		for name := range r.Keys.All() {
			names = append(names, name)
		}
	}
	return names
}

// committee draws the names with the lowest tickets.
func committee(names []string, ledgerID string, pull int) []string {
	tickets := make(map[string]utxo.Hash, len(names))
	for _, name := range names {
		tickets[name] = sha256.Sum256(frame.Join("gitcoin/committee/1", ledgerID, strconv.Itoa(pull), ledger.Fold(name)))
	}
	slices.SortFunc(names, func(a, b string) int { return tickets[a].Compare(tickets[b]) })
	return names[:min(len(names), CommitteeSize)]
}

// Message returns the bytes that a signed vote signs. They name the ledger and
// the pull request too, so that the vote serves nowhere else.
func (b *Ballot) Message() ([]byte, error) {
	id, err := b.state.LedgerID()
	if err != nil {
		return nil, err
	}
	return frame.Join("gitcoin/vote/1", id, strconv.Itoa(b.Pull), b.Proposal.String()), nil
}

// Admits reports whether this name's approval counts.
func (b *Ballot) Admits(name string) bool {
	return slices.ContainsFunc(b.Voters, func(voter string) bool { return ledger.SameName(voter, name) })
}

// admit is the one rule for a vote, whether read from a comment or a record.
func (b *Ballot) admit(v ledger.Vote, court ledger.Court) error {
	switch {
	case b.Signer != "" && ledger.SameName(v.Voter, b.Signer):
		return refuse("the signature on the slip is the vote of %s already", b.Signer)
	case b.Needed == 0:
		return refuse("this proposal needs no vote")
	case !b.Admits(v.Voter):
		return refuse("%.50q is not among those whose approval this proposal needs", v.Voter)
	case v.Signature == "" && b.SignedOnly:
		return refuse("here this ledger counts only signed votes, which `gitcoin approve %d` posts", b.Pull)
	case v.Signature == "":
		return nil
	}
	signature, err := txbody.ParseSignature(v.Signature)
	if err != nil {
		return refuse("the signature of %s cannot be read: %v", v.Voter, err)
	}
	message, err := b.Message()
	if err != nil {
		return err
	}
	key, _ := b.state.Keys.Get(v.Voter)
	what := fmt.Sprintf("the vote for the proposal %.12s", b.Proposal.String())
	if b.author == "" {
		what = fmt.Sprintf("the vote for pull request %d", b.Pull)
	}
	return court.Verify(ledger.Claim{What: what, Signer: v.Voter, Key: key, Message: message, Signature: signature})
}

// Check returns a refusal unless recorded votes approve the proposal, and
// every one of them counts.
func (b *Ballot) Check(votes []ledger.Vote, court ledger.Court) error {
	seen := make(map[string]bool, len(votes))
	for _, v := range votes {
		if err := b.admit(v, court); err != nil {
			return err
		}
		if seen[ledger.Fold(v.Voter)] {
			return refuse("the vote of %s is recorded twice", v.Voter)
		}
		seen[ledger.Fold(v.Voter)] = true
	}
	if len(votes) < b.Needed {
		return refuse("it has %d of the %d approvals that it needs", len(votes), b.Needed)
	}
	return nil
}

func refuse(format string, args ...any) error { return ledger.Refuse(RuleVotes, format, args...) }
