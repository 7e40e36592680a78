package proposal

import (
	"context"
	"time"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Review is a [Status] for the callers that hold every proposal as a
// [forge.Pull]. New code uses [StatusOf], and this file goes with its last caller.
type Review struct {
	Pull     forge.Pull
	Slip     *txbody.Slip
	Head     object.ID
	Policy   ledger.Policy
	Verdict  *ledger.Verdict
	Refusal  *ledger.Refusal
	Landed   bool
	Block    object.ID
	Recorded utxo.Hash
	Ballot   *vote.Ballot
	Deadline time.Time
	Comments []forge.Comment
	Tally    vote.Tally
}

// OfIssue returns an issue as a pull request with no head.
func OfIssue(i forge.Issue) forge.Pull {
	return forge.Pull{
		Number: i.Number, Title: i.Title, Body: i.Body, Author: i.Author, Labels: i.Labels,
		Open: i.Open, Reopened: i.Reopened, Created: i.Created, Updated: i.Updated, URL: i.URL, Comments: i.Comments,
	}
}

// Read is [Judge], and then [Status.ReadVotes].
func Read(ctx context.Context, f forge.Reader, c *chain.Chain, pull forge.Pull) (*Review, error) {
	s, err := StatusOf(c, FromPull(pull), time.Time{})
	if err != nil {
		return nil, err
	}
	if err := s.ReadVotes(ctx, f); err != nil {
		return nil, err
	}
	return reviewOf(s, pull), nil
}

// Judge is [StatusOf] for a pull request.
func Judge(c *chain.Chain, pull forge.Pull) (*Review, error) {
	s, err := StatusOf(c, FromPull(pull), time.Time{})
	if err != nil {
		return nil, err
	}
	return reviewOf(s, pull), nil
}

// JudgeSlip is [StatusOf] for what [OfIssue] returns.
func JudgeSlip(c *chain.Chain, issue forge.Pull, now time.Time) (*Review, error) {
	p := FromPull(issue)
	p.Origin = Issue
	s, err := StatusOf(c, p, now)
	if err != nil {
		return nil, err
	}
	return reviewOf(s, issue), nil
}

func reviewOf(s *Status, pull forge.Pull) *Review {
	return &Review{
		Pull: pull, Slip: s.Slip, Head: s.HeadID, Policy: s.Policy, Verdict: s.Verdict, Refusal: s.Refusal,
		Landed: s.Landed, Block: s.Block, Recorded: s.Recorded, Ballot: s.Ballot, Deadline: s.Deadline,
		Comments: s.Comments, Tally: s.Tally,
	}
}

func (r *Review) status() *Status {
	return &Status{
		Proposal: FromPull(r.Pull), Slip: r.Slip, HeadID: r.Head, Policy: r.Policy, Verdict: r.Verdict,
		Refusal: r.Refusal, Ballot: r.Ballot, Deadline: r.Deadline, Comments: r.Comments, Tally: r.Tally,
	}
}

// Count is [Status.Count].
func (r *Review) Count(comments []forge.Comment) error {
	s := r.status()
	err := s.Count(comments)
	r.Comments = s.Comments
	r.Tally = s.Tally
	return err
}

// IsSlip is [Proposal.IsSlip].
func (r *Review) IsSlip() bool { return r.Pull.Head == "" }

// Title is [Status.Title].
func (r *Review) Title() string { return r.status().Title() }

// Author is [Proposal.Account].
func (r *Review) Author() ledger.Account { return r.status().Account() }

// Kind is [Status.Kind].
func (r *Review) Kind() ledger.Kind { return r.status().Kind() }

// Approved is [Status.Approved].
func (r *Review) Approved() bool { return r.status().Approved() }

// NeedsMaintainer is [Status.NeedsMaintainer].
func (r *Review) NeedsMaintainer() bool { return r.status().NeedsMaintainer() }

// Expired is [Status.Expired].
func (r *Review) Expired(now time.Time) bool { return r.status().Expired(now) }

// Offer is [Status.Offer].
func (r *Review) Offer(before *ledger.State) chain.Offer { return r.status().Offer(before) }

// EarlierBlock is [Status.EarlierBlock].
func (r *Review) EarlierBlock(c *chain.Chain, now time.Time) (object.ID, error) {
	return r.status().EarlierBlock(c, now)
}
