// Package proposal works out where one pull request stands: the judge's verdict,
// and the count of its votes. It writes nothing, and reads no label or status,
// so the workflow steps and the wallet all reach the same answer afresh.
package proposal

import (
	"context"
	"fmt"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Review is a pull request or a slip, judged against a chain's tip.
type Review struct {
	Pull   forge.Pull
	Slip   *txbody.Slip // if it is one that can be read
	Head   object.ID
	Policy ledger.Policy

	// Exactly one of these three is set, or none if it was closed in vain.
	// Landed says that a block holds this very proposal, whatever the forge shows.
	Verdict *ledger.Verdict
	Refusal *ledger.Refusal
	Landed  bool
	// Block is that block, unless a rebase hides it. Without Landed, it is one
	// that made the same payment through another pull request.
	Block object.ID
	// Recorded is the proposal's id in that block's record, if it has one.
	Recorded utxo.Hash

	// Ballot goes with a Verdict, and Deadline with a transfer or a slip, valid or not.
	Ballot   *vote.Ballot
	Deadline time.Time

	// [Review.Count] sets these.
	Comments []forge.Comment
	Tally    vote.Tally
}

// Read judges a pull request and counts its votes. Its head must have been fetched.
func Read(ctx context.Context, f forge.Reader, c *chain.Chain, pull forge.Pull) (*Review, error) {
	r, err := Judge(c, pull)
	if err != nil || r.Landed || !pull.Open {
		return r, err
	}
	var comments []forge.Comment
	if pull.Comments != 0 {
		if comments, err = f.Comments(ctx, pull.Number); err != nil {
			return nil, err
		}
	}
	return r, r.Count(comments)
}

// Judge is the half of [Read] that needs no request. A refusal is part of the
// review: an error means that no verdict was reached. A closed pull request is
// only looked for in the blocks, and its head need not have been fetched.
func Judge(c *chain.Chain, pull forge.Pull) (*Review, error) {
	state, err := c.State()
	if err != nil {
		return nil, err
	}
	r := &Review{Pull: pull, Policy: state.Policy}
	if r.Head, err = object.ParseID(pull.Head); err != nil {
		return nil, fmt.Errorf("the head of #%d: %w", pull.Number, err)
	}
	b, err := c.Branch(r.Head)
	if onMain := err == nil && len(b.Commits) == 0; onMain || !pull.Open {
		if err := r.findBlock(c, onMain); err != nil {
			return nil, fmt.Errorf("cannot tell whether #%d has landed: %w", pull.Number, err)
		}
		if r.Landed || !pull.Open {
			return r, nil
		}
	}
	if pull.Author.ID < 1 {
		r.Refusal = ledger.Refuse(ledger.RuleAuthor, "the account that opened it is gone")
		return r, nil
	}
	r.Verdict, err = c.Judge(state, r.Head, r.Author(), pull.Body)
	if r.Refusal = ledger.AsRefusal(err); err == nil {
		r.Ballot, err = vote.Open(state, r.Verdict, pull.Number)
	}
	if err != nil && r.Refusal == nil {
		return nil, fmt.Errorf("cannot judge #%d: %w", pull.Number, err)
	}
	if r.Kind() == ledger.KindTransfer {
		r.Deadline = pull.Created.Add(state.Policy.Expiry())
	}
	return r, nil
}

// Count tallies the whole conversation of the pull request.
func (r *Review) Count(comments []forge.Comment) (err error) {
	if r.Comments = comments; r.Ballot == nil {
		return nil
	}
	r.Tally, err = r.tally(r.Ballot)
	return err
}

func (r *Review) tally(b *vote.Ballot) (vote.Tally, error) {
	read := make([]vote.Comment, len(r.Comments))
	for i, c := range r.Comments {
		read[i] = vote.Comment{
			ID: c.ID, Author: ledger.Account(c.Author), ByBot: c.ByBot, Body: c.Body, Time: c.Created, Edited: c.Edited,
		}
	}
	return b.Count(read, r.Deadline)
}

// IsSlip reports whether it came as an issue.
func (r *Review) IsSlip() bool { return r.Pull.Head == "" }

// Title names a valid proposal, or any slip that can be read.
func (r *Review) Title() string {
	if r.Verdict != nil {
		return r.Verdict.Title()
	}
	return r.Slip.Title()
}

// Offer returns it as a block takes it. Votes count as they did before the
// block, and its conversation must have been read.
func (r *Review) Offer(before *ledger.State) chain.Offer {
	votes := func(v *ledger.Verdict) ([]ledger.Vote, bool, error) {
		ballot, err := vote.Open(before, v, r.Pull.Number)
		if err != nil {
			return nil, false, err
		}
		tally, err := r.tally(ballot)
		return tally.Votes, tally.Approved, err
	}
	return chain.Offer{Number: r.Pull.Number, Author: r.Author(), Slip: r.Slip, Head: r.Head, Body: r.Pull.Body, Votes: votes}
}

// Author returns the account that opened the pull request.
func (r *Review) Author() ledger.Account { return ledger.Account(r.Pull.Author) }

// Kind returns what the change makes the pull request, or "" if it is unknown.
func (r *Review) Kind() ledger.Kind {
	switch {
	case r.Verdict != nil:
		return r.Verdict.Kind
	case r.Refusal != nil:
		return r.Refusal.Kind
	}
	return ""
}

// Approved reports whether it is valid, has its votes and is no draft.
func (r *Review) Approved() bool { return r.Tally.Approved && !r.Pull.Draft }

// NeedsMaintainer reports whether a person must merge it once it is approved.
func (r *Review) NeedsMaintainer() bool {
	return !r.Policy.AutoMerge || r.Verdict != nil && r.Verdict.Workflows
}

// Expired reports whether it is a transfer whose time is up. Approved or not, it never lands then.
func (r *Review) Expired(now time.Time) bool {
	return !r.Deadline.IsZero() && now.After(r.Deadline)
}
