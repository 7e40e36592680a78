package proposal

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// ReadVotes reads the conversation of an open proposal, and counts it. It makes
// no request for a proposal that has landed, or is known to have no comments.
func (s *Status) ReadVotes(ctx context.Context, f forge.Reader) error {
	if s.Landed || !s.Open {
		return nil
	}
	if s.CommentCount == 0 {
		return s.Count(nil)
	}
	comments, err := f.Comments(ctx, s.Number)
	if err != nil {
		return err
	}
	return s.Count(comments)
}

// Count keeps the whole conversation of a pull request or an issue. If the
// proposal is valid, Count also tallies the votes in it.
func (s *Status) Count(comments []forge.Comment) error {
	s.Comments = comments
	if s.Ballot == nil {
		return nil
	}
	var err error
	s.Tally, err = s.tallyComments(s.Ballot)
	return err
}

// CountLines is like [Status.Count] for a slip whose votes are lines of its text.
func (s *Status) CountLines(votes []txbody.SlipVote) error {
	if s.Ballot == nil {
		return nil
	}
	var err error
	s.Tally, err = s.Ballot.CountLines(votes)
	return err
}

func (s *Status) tallyComments(ballot *vote.Ballot) (vote.Tally, error) {
	comments := make([]vote.Comment, len(s.Comments))
	for i, c := range s.Comments {
		comments[i] = vote.Comment{
			ID:     c.ID,
			Author: ledger.Account(c.Author),
			ByBot:  c.ByBot,
			Body:   c.Body,
			Time:   c.Created,
			Edited: c.Edited,
		}
	}
	return ballot.Count(comments, s.Deadline)
}

// MissingVoters returns those who may vote on a valid proposal, and have not approved it.
func (s *Status) MissingVoters() []string {
	return slices.DeleteFunc(slices.Clone(s.Ballot.Voters), func(name string) bool {
		return slices.ContainsFunc(s.Tally.Votes, func(v ledger.Vote) bool { return ledger.SameName(v.Voter, name) })
	})
}

// Approvers returns those whose approval of a valid proposal counts, a slip's author included.
func (s *Status) Approvers() []string {
	var names []string
	if s.Ballot.Signer != "" {
		names = append(names, s.Ballot.Signer)
	}
	for _, v := range s.Tally.Votes {
		names = append(names, v.Voter)
	}
	return names
}

// ApproversNeeded returns how many [Status.Approvers] a valid proposal needs.
func (s *Status) ApproversNeeded() int {
	if s.Ballot.Signer != "" {
		return s.Ballot.Needed + 1
	}
	return s.Ballot.Needed
}

// Offer returns a pull request or an issue as [chain.Block.Fill] takes it. Its
// conversation must have been counted. The voters are those of the state before the block.
func (s *Status) Offer(before *ledger.State) chain.Offer {
	votes := func(v *ledger.Verdict) ([]ledger.Vote, bool, error) {
		ballot, err := vote.Open(before, v, s.Number)
		if err != nil {
			return nil, false, err
		}
		tally, err := s.tallyComments(ballot)
		return tally.Votes, tally.Approved, err
	}
	return chain.Offer{
		Number: s.Number,
		Author: s.Account(),
		Slip:   s.Slip,
		Head:   s.HeadID,
		Body:   s.Body,
		Votes:  votes,
	}
}
