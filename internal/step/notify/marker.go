package step

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
)

// Each comment of the bot's begins with a hidden line that says what it is
// about. That is how a later run knows not to say it again.
const (
	markerOpen = "<!-- gitcoin:"

	aboutIgnored  = "ignored"
	aboutExpiry   = "expired"
	aboutRejected = "rejected"
	aboutLanded   = "landed"
	aboutWaiting  = "waiting"
	aboutHalt     = "halted"
	aboutMissing  = "missing"
	aboutPaid     = "paid"
	aboutTip      = "tip"
	aboutHome     = "home"
	aboutRevival  = "revived"

	// A crowd typing /approve gets so many answers, of so many lines each.
	maxAnswers = 20
	maxReasons = 20
)

func marker(about string, keys ...string) string {
	return markerOpen + strings.Join(append([]string{about}, keys...), " ") + " -->"
}

func digest(parts ...string) string {
	sum := sha256.Sum256(frame.Join("gitcoin/digest", parts...))
	return fmt.Sprintf("%x", sum[:12])
}

// notices is what the bot has said in one conversation.
type notices struct {
	markers   []string
	verdict   string // the marker of the latest request or refusal
	verdictAt int    // where that stands among the comments
	standing  string // the latest marker of which signers are missing
	standings int
	answers   int
	answered  map[string]bool // the ids of votes that were told why not
}

func readNotices(comments []forge.Comment) notices {
	n := notices{answered: map[string]bool{}}
	for i, c := range comments {
		line, _, _ := strings.Cut(c.Body, "\n")
		words := strings.Fields(strings.TrimPrefix(line, markerOpen))
		if !c.ByBot || len(words) == 0 {
			continue
		}
		n.markers = append(n.markers, line)
		for line := range strings.Lines(c.Body) {
			if strings.HasPrefix(line, markerOpen+aboutMissing+" ") {
				n.standing, n.standings = strings.TrimSpace(line), n.standings+1
			}
		}
		if _, isRequest := vote.ParseRequest(line); isRequest || strings.HasPrefix(line, vote.RefusalOpen) {
			n.verdict, n.verdictAt = line, i
		} else if words[0] == aboutIgnored {
			n.answers++
			for _, id := range words[1:] {
				n.answered[id] = true
			}
		}
	}
	return n
}

func (n notices) has(marker string) bool { return slices.Contains(n.markers, marker) }

// once returns a comment with a marker, unless that has been made.
func (n notices) once(mark, body string) []string {
	if n.has(mark) {
		return nil
	}
	return []string{mark + "\n" + body}
}

// missing returns the comments that a review calls for and the bot has not made.
func (s *Step) missing(ctx context.Context, n notices, r *proposal.Review, state *ledger.State) (comments []string, err error) {
	ignored := r.Tally.Ignored
	var mark string
	if r.Refusal == nil {
		mark = vote.FormatRequest(r.Verdict.ID)
	} else if mark = vote.RefusalOpen + digest(string(r.Refusal.Rule), r.Pull.Head, r.Pull.Body) + " -->"; mark == n.verdict {
		ignored = attempts(r.Comments[n.verdictAt:])
	}
	ask := mark != n.verdict || r.Refusal == nil && !r.Tally.Requested
	moved := ofFund(r) && standing(r) != n.standing && n.standings <= maxAnswers+len(r.Ballot.Voters)
	if (ask || moved) && r.Refusal == nil && len(r.Ballot.Voters) <= maxMentions && !ownVote(r) {
		if err := s.lookUp(ctx, &state.Registers, r.Ballot.Voters); err != nil {
			return nil, err
		}
	}
	switch {
	case ask && ofFund(r):
		comments = append(comments, mark+"\n"+describe(r, state, s.people)+s.browserVote(r)+"\n"+standing(r))
	case ask:
		comments = append(comments, mark+"\n"+describe(r, state, s.people))
	case moved:
		comments = append(comments, standing(r)+"\n"+describeStanding(r, s.people)+s.browserVote(r))
	}
	if answer := n.answer(ignored); answer != "" {
		comments = append(comments, answer)
	}
	return comments, nil
}

// attempts finds those who approve what the bot has refused.
func attempts(comments []forge.Comment) []vote.Ignored {
	var ignored []vote.Ignored
	for _, c := range comments {
		if vote.IsAttempt(c.Body) && !c.ByBot && c.Author.Login != "" {
			ignored = append(ignored, vote.Ignored{
				Comment: vote.Comment{ID: c.ID, Author: ledger.Account(c.Author)}, Reason: "the proposal is refused, and no vote can change that",
			})
		}
	}
	return ignored
}

func (n notices) answer(ignored []vote.Ignored) string {
	var ids, lines []string
	for _, v := range ignored {
		if id := strconv.FormatInt(v.Comment.ID, 10); !n.answered[id] && len(ids) < maxReasons {
			ids = append(ids, id)
			lines = append(lines, fmt.Sprintf("- The approval by %s does not count: %s.", text.Code(v.Comment.Author.Login), v.Reason))
		}
	}
	if ids == nil || n.answers >= maxAnswers {
		return ""
	}
	return marker(aboutIgnored, ids...) + "\n" + strings.Join(lines, "\n")
}
