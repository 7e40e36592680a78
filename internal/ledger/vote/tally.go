package vote

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A Comment is part of a pull request's conversation.
type Comment struct {
	ID     int64
	Author ledger.Account // zero for a deleted account
	ByBot  bool
	Body   string
	Time   time.Time
	Edited bool
}

// A Tally is the count of a ballot.
type Tally struct {
	Votes    []ledger.Vote
	Ignored  []Ignored
	Approved bool
	// Requested says that the bot's standing request is for this proposal.
	Requested bool
	// Withdrawn says that the author of a slip has taken it back, which is final.
	Withdrawn bool
}

// Ignored is an attempt to vote that did not count.
type Ignored struct {
	Comment Comment
	// Reason is quick to give. [Ballot.Explain] may give a better one.
	Reason string

	// unverified is the vote, if nothing is wrong with it but its signature.
	unverified *ledger.Vote
}

// nearIssues is how far from its own number a ballot looks for the one that a vote was signed for.
const nearIssues = 200

// Explain returns why a vote does not count. A signature that fails may be a good
// one for another issue, so Explain tries the numbers nearby, which takes some 20 ms.
func (b *Ballot) Explain(ignored Ignored) string {
	if ignored.unverified == nil || b.Pull == 0 {
		return ignored.Reason
	}
	signedFor := func(pull int) bool {
		other := *b
		other.Pull = pull
		return other.admit(*ignored.unverified, ledger.Court{}) == nil
	}
	if signedFor(0) {
		return fmt.Sprintf("it was signed for a slip in a file, and this is #%d; approve again, for that number", b.Pull)
	}
	for pull := max(1, b.Pull-nearIssues); pull <= b.Pull+nearIssues; pull++ {
		if signedFor(pull) {
			return fmt.Sprintf("it was signed for issue %d, and this is #%d; approve again, for that number", pull, b.Pull)
		}
	}
	return fmt.Sprintf("%s; it was made with another key, or for another number than #%d", ignored.Reason, b.Pull)
}

// Count tallies a whole conversation, given oldest first. Votes written after
// the deadline do not count, unless it is zero.
func (b *Ballot) Count(comments []Comment, deadline time.Time) (Tally, error) {
	request := b.findRequest(comments)
	t := Tally{Requested: request >= 0}
	for i, c := range comments {
		cmd, ok := parseCommand(c.Body)
		if !ok || c.ByBot || c.Author.Login == "" {
			continue
		}
		name, err := b.state.Identify(c.Author)
		sameVoter := func(v ledger.Vote) bool { return ledger.SameName(v.Voter, name) }
		if cmd.cancel {
			t.Withdrawn = t.Withdrawn || b.mayWithdraw(c.Author, name)
			t.Votes = slices.DeleteFunc(t.Votes, sameVoter)
			continue
		}
		v := ledger.Vote{Voter: name, Comment: c.ID, Signature: cmd.signature}
		if err == nil {
			err = b.checkComment(c, cmd, t.Requested && i > request, deadline)
		}
		if err == nil {
			err = b.admit(v, ledger.Court{})
		}
		if r := ledger.AsRefusal(err); r != nil {
			ignored := Ignored{Comment: c, Reason: r.Message}
			if r.Rule == ledger.RuleSignature {
				ignored.unverified = &v
			}
			t.Ignored = append(t.Ignored, ignored)
			continue
		} else if err != nil {
			return Tally{}, err
		}
		if earlier := slices.IndexFunc(t.Votes, sameVoter); earlier < 0 {
			t.Votes = append(t.Votes, v)
		} else if v.Signature != "" {
			t.Votes[earlier] = v
		}
	}
	t.Approved = len(t.Votes) >= b.Needed && !t.Withdrawn
	return t, nil
}

// mayWithdraw reports whether an account can take the proposal back. Name is
// the account's name on the ledger, or "" if it has none.
func (b *Ballot) mayWithdraw(account ledger.Account, name string) bool {
	if b.author == "" {
		return false // a pull request is withdrawn by closing it
	}
	posted := b.poster.ID != 0 && account.ID == b.poster.ID
	return posted || ledger.SameName(name, b.author)
}

// CountLines tallies the votes that travel with a slip, where there is no forge.
func (b *Ballot) CountLines(votes []txbody.SlipVote) (Tally, error) {
	comments := make([]Comment, len(votes))
	for i, v := range votes {
		comments[i] = Comment{Author: ledger.Account{Login: v.Voter}, Body: b.comment(v.Signature)}
	}
	return b.Count(comments, time.Time{})
}

// findRequest returns where the bot's standing request for this proposal is,
// or -1. Two steps may race to ask, so a repeat is the same request.
func (b *Ballot) findRequest(comments []Comment) int {
	found := -1
	for i, c := range comments {
		id, ok := ParseRequest(c.Body)
		switch {
		case !c.ByBot:
		case c.Edited, ok && id != b.Proposal, strings.HasPrefix(c.Body, RefusalOpen):
			// Anyone with write access can edit the bot's words, so an edited
			// comment may have been a request for something else.
			found = -1
		case ok && found < 0:
			found = i
		}
	}
	return found
}

func (b *Ballot) checkComment(c Comment, cmd command, followsRequest bool, deadline time.Time) error {
	switch {
	case cmd.fault != "":
		return refuse("%s", cmd.fault)
	case c.Edited:
		return refuse("it was edited, and anyone with write access can edit a comment; write a new one")
	case !deadline.IsZero() && c.Time.After(deadline):
		return refuse("it came after the transfer had expired")
	case cmd.prefix == "" && !followsRequest:
		return refuse("it came before the request to approve this revision; read that, and approve again")
	case !strings.HasPrefix(b.Proposal.String(), cmd.prefix):
		return refuse("it names the proposal %.12s, and this one is now %.12s: the vote is for another issue, "+
			"or for an earlier version of this one", cmd.prefix, b.Proposal.String())
	}
	return nil
}
