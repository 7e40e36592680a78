package step

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/internal/step/review"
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

// missing returns the comments that a review calls for and the bot has not made.
func (n notices) missing(r *review.Review, state *ledger.State) []string {
	var comments []string
	ignored := r.Tally.Ignored
	var mark string
	if r.Refusal == nil {
		mark = vote.FormatRequest(r.Verdict.ID)
	} else if mark = vote.RefusalOpen + digest(string(r.Refusal.Rule), r.Pull.Head, r.Pull.Body) + " -->"; mark == n.verdict {
		ignored = attempts(r.Comments[n.verdictAt:])
	}
	if mark != n.verdict || r.Refusal == nil && !r.Tally.Requested {
		comments = append(comments, mark+"\n"+describe(r, state))
	}
	if answer := n.answer(ignored); answer != "" {
		comments = append(comments, answer)
	}
	return comments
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
