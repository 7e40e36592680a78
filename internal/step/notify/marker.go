package notify

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
)

// Each comment of the bot's begins with a marker: a hidden line that says what
// the comment is about. That is how a later run knows not to say it again.
const (
	markerOpen  = "<!-- gitcoin:"
	markerClose = " -->"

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
	aboutReturns  = "returns"
	aboutBounty   = "bounty"
)

func marker(about string, keys ...string) string {
	return markerOpen + strings.Join(append([]string{about}, keys...), " ") + markerClose
}

// isAbout reports whether a text begins with a marker on a subject that has keys.
func isAbout(about, body string) bool { return strings.HasPrefix(body, markerOpen+about+" ") }

// TipMarker returns the marker of the answer to a comment that says /tip or /bounty.
func TipMarker(comment int64) string { return marker(aboutTip, strconv.FormatInt(comment, 10)) }

// ClosingMarker returns the marker of the comment that tells arbiters of a closed issue.
// Pull is the address of the pull request that closed it, or "" if none did.
func ClosingMarker(pull string) string { return marker(aboutBounty, Digest(pull)) }

// HasSaid reports whether the bot has made a comment with a marker.
func HasSaid(comments []forge.Comment, mark string) bool {
	return slices.Contains(readConversation(comments).markers, mark)
}

// Digest returns a short hash of some texts. Markers and the sweep's notes hold
// such digests, so the hash must stay as it is.
func Digest(parts ...string) string {
	sum := sha256.Sum256(frame.Join("gitcoin/digest", parts...))
	return fmt.Sprintf("%x", sum[:12])
}

// A conversation is what the bot has said on one proposal.
type conversation struct {
	// markers has the first line of each of the bot's comments.
	markers []string
	// verdict is the marker of the latest request for votes or refusal.
	verdict string
	// verdictAt is the index of that comment among all comments.
	verdictAt int
	// missing is the latest marker of which signers of a fund are missing.
	missing string
	// missingCount counts those markers.
	missingCount int
	// explained has the ids of the votes that were told why they do not count.
	explained map[string]bool
	// explanations counts the comments that told them.
	explanations int
}

func readConversation(comments []forge.Comment) conversation {
	said := conversation{explained: map[string]bool{}}
	for i, comment := range comments {
		first, _, _ := strings.Cut(comment.Body, "\n")
		words := strings.Fields(strings.TrimPrefix(first, markerOpen))
		if !comment.ByBot || len(words) == 0 {
			continue
		}
		said.markers = append(said.markers, first)
		// A request for votes has this marker on its last line.
		for line := range strings.Lines(comment.Body) {
			if isAbout(aboutMissing, line) {
				said.missing = strings.TrimSpace(line)
				said.missingCount++
			}
		}
		_, isRequest := vote.ParseRequest(first)
		if isRequest || strings.HasPrefix(first, vote.RefusalOpen) {
			said.verdict = first
			said.verdictAt = i
		} else if words[0] == aboutIgnored {
			said.explanations++
			for _, id := range words[1:] {
				said.explained[id] = true
			}
		}
	}
	return said
}

// once returns a comment with a marker, unless the bot has made it.
func (c conversation) once(mark, body string) []string {
	if slices.Contains(c.markers, mark) {
		return nil
	}
	return []string{mark + "\n" + body}
}
