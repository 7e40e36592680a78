package notify

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
)

// A crowd that types /approve gets so many explanations, of so many lines each.
const (
	maxExplanations = 20
	maxReasons      = 20
)

// verdictMarker returns the marker of the comment that asks for votes, or refuses.
func verdictMarker(s *proposal.Status) string {
	if s.Refusal == nil {
		return vote.FormatRequest(s.Verdict.ID)
	}
	return vote.RefusalOpen + Digest(string(s.Refusal.Rule), s.Head, s.Body) + markerClose
}

// lacksVerdict reports whether the bot has yet to give the verdict on the proposal as it is now.
func (c conversation) lacksVerdict(s *proposal.Status) bool {
	return c.verdict != verdictMarker(s) || s.Refusal == nil && !s.Tally.Requested
}

// lacksSigners reports whether the bot has yet to say which signers of a fund are missing now.
func (c conversation) lacksSigners(s *proposal.Status) bool {
	if !s.NeedsSigners() || c.missingCount > maxExplanations+len(s.Ballot.Voters) {
		return false
	}
	return c.missing != missingMarker(s)
}

// votersToMention returns the names that [verdictComments] may mention.
func votersToMention(s *proposal.Status, said conversation) []string {
	if s.Refusal != nil || len(s.Ballot.Voters) > maxMentions || onlyAuthorVotes(s) {
		return nil
	}
	if said.lacksVerdict(s) || said.lacksSigners(s) {
		return s.Ballot.Voters
	}
	return nil
}

// verdictComments returns the comments on the verdict and the votes that the bot has not made.
func verdictComments(f Facts, said conversation) []string {
	s := f.Status
	mark := verdictMarker(s)
	var comments []string
	if said.lacksVerdict(s) {
		comment := mark + "\n" + describe(s, f.State, f.People) + describeBrowserVote(s, f.Site)
		if s.NeedsSigners() {
			comment += "\n" + missingMarker(s)
		}
		comments = append(comments, comment)
	} else if said.lacksSigners(s) {
		comment := missingMarker(s) + "\n" + describeMissing(s, f.People) + describeBrowserVote(s, f.Site)
		comments = append(comments, comment)
	}

	ignored := s.Tally.Ignored
	if s.Refusal != nil && said.verdict == mark {
		ignored = votesOnRefused(s.Comments[said.verdictAt:])
	}
	return append(comments, said.explain(s.Ballot, ignored)...)
}

// votesOnRefused finds those who approve what the bot has refused.
func votesOnRefused(comments []forge.Comment) []vote.Ignored {
	var ignored []vote.Ignored
	for _, c := range comments {
		if vote.IsAttempt(c.Body) && !c.ByBot && c.Author.Login != "" {
			ignored = append(ignored, vote.Ignored{
				Comment: vote.Comment{ID: c.ID, Author: ledger.Account(c.Author)},
				Reason:  "the proposal is refused, and no vote can change that",
			})
		}
	}
	return ignored
}

// explain returns the comment, if one is due, that says why votes do not count.
// The ballot is nil for a proposal that is refused.
func (c conversation) explain(ballot *vote.Ballot, ignored []vote.Ignored) []string {
	if c.explanations >= maxExplanations {
		return nil
	}
	var ids, lines []string
	for _, v := range ignored {
		id := strconv.FormatInt(v.Comment.ID, 10)
		if c.explained[id] || len(ids) == maxReasons {
			continue
		}
		voter := text.Code(v.Comment.Author.Login)
		reason := v.Reason
		if ballot != nil {
			reason = ballot.Explain(v)
		}
		ids = append(ids, id)
		lines = append(lines, fmt.Sprintf("- The approval by %s does not count: %s.", voter, reason))
	}
	if len(ids) == 0 {
		return nil
	}
	return []string{marker(aboutIgnored, ids...) + "\n" + strings.Join(lines, "\n")}
}
