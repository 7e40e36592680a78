package vote

import (
	"crypto"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	approve = "/approve"
	// MinPrefix is the fewest digits by which a vote may name a proposal.
	MinPrefix = 12

	// RefusalOpen begins a comment in which the bot refuses a proposal. That
	// ends any request before it.
	RefusalOpen = "<!-- gitcoin:refusal "

	requestOpen  = "<!-- gitcoin:request "
	requestClose = " -->"
)

// A command is what a comment that tries to vote says.
type command struct {
	cancel    bool
	prefix    string
	signature string
	fault     string // why it cannot count, whoever wrote it
}

// parseCommand returns false for a comment that does not try to vote. A yes
// must be the first line that is not blank: a reply by mail quotes the bot's
// own instructions below. A withdrawal is read generously, since one too many
// costs a second comment, and one too few can land what its voter opposes.
func parseCommand(body string) (command, bool) {
	lines := strings.FieldsFunc(invisible.Replace(body), func(r rune) bool { return r == '\r' || r == '\n' })
	lines = slices.DeleteFunc(lines, func(line string) bool { return strings.TrimSpace(line) == "" })
	if len(lines) == 0 {
		return command{}, false
	}
	words := strings.Fields(lines[0])
	if !strings.EqualFold(words[0], approve) || withdraws(lines[:1]) {
		if withdraws(lines) {
			return command{cancel: true}, true
		}
		if isMisplaced(lines) {
			return command{fault: misplacedFault}, true
		}
		return command{}, false
	}
	args := words[1:]
	switch {
	case !notCode.MatchString(lines[0]):
		return command{fault: "it is indented as code; begin the comment with the command"}, true
	case len(args) == 0:
		return command{}, true
	}
	c := command{prefix: strings.ToLower(args[0])}
	if len(args) > 2 || len(c.prefix) < MinPrefix || strings.Trim(c.prefix, "0123456789abcdef") != "" {
		c.fault = "only a proposal id of 12 digits or more, and its signature, may follow the command on its line"
	} else if len(args) == 2 {
		c.signature = args[1]
	}
	return c, true
}

const (
	takeBack   = `(?:cancel|withdraw|revoke|retract|rescind|remove|undo)`
	withdrawal = `/ ?(?:approved?[^\pL\pN]*` + takeBack + `\pL*` +
		`|approve\PL+[0-9a-f]{4,}\s+` + takeBack + `\pL{0,3}(?:[^\w-]|$)` + // no signature is so short
		`|(?:un|dis|` + takeBack + `)[- ]?approv\pL+|(?:cancel|withdraw)(?:[^\w/-]|$))`
)

var (
	// Mail clients leave these in front of what was typed.
	invisible = strings.NewReplacer("\ufeff", "", "\u200b", "", "\u200e", "", "\u200f", "", "\u00a0", " ")
	// In Markdown, four spaces or a tab begin a block of code.
	notCode = regexp.MustCompile(`^ {0,3}/`)
	// A withdrawal begins or ends its line. In the middle of one it is only spoken of.
	// Its Unicode classes take a millisecond to compile, which not every command should pay.
	withdrawing = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)^[^\pL\pN]*` + withdrawal + `|\s[*_"'` + "`" + `]*` + withdrawal + `[^\pL\pN?]*$`)
	})
	// Below one of these, some mail clients quote with no mark on each line.
	quoteFollows = regexp.MustCompile(`(?i)^(?:_{8,}|-+ ?original message|\*{0,2}from:)`)
)

// ownLines returns the lines that a comment's writer has not quoted, trimmed.
func ownLines(lines []string) []string {
	var own []string
	for _, line := range lines {
		line = strings.TrimSpace(line)
		if quoteFollows.MatchString(line) {
			break
		}
		if !strings.HasPrefix(line, ">") {
			own = append(own, line)
		}
	}
	return own
}

// withdraws reports whether any of the writer's own lines takes a vote back.
func withdraws(lines []string) bool {
	return slices.ContainsFunc(ownLines(lines), func(line string) bool { return withdrawing().MatchString(line) })
}

const misplacedFault = "the command must begin the comment, with no text above it and no backticks around it; " +
	"post that line alone, in a new comment"

// signedVote matches a whole signed vote, which nobody writes only to speak of voting.
var signedVote = regexp.MustCompile(`(?i)/approve\s+[0-9a-f]{12,}\s+[\w-]{80,}`)

// isMisplaced reports whether a comment that does not begin with a vote holds a signed one.
func isMisplaced(lines []string) bool {
	return slices.ContainsFunc(ownLines(lines), signedVote.MatchString)
}

// IsAttempt reports whether a comment tries to approve.
func IsAttempt(body string) bool {
	c, ok := parseCommand(body)
	return ok && !c.cancel
}

func firstLine(text string) string {
	if i := strings.IndexAny(text, "\r\n"); i >= 0 {
		return text[:i]
	}
	return text
}

// Sign returns the comment with which the holder of a key approves.
func (b *Ballot) Sign(signer crypto.Signer) (string, error) {
	signature, err := b.Signature(signer)
	if err != nil {
		return "", err
	}
	return b.comment(signature), nil
}

// Signature returns the signature of that comment alone.
func (b *Ballot) Signature(signer crypto.Signer) (txbody.Signature, error) {
	message, err := b.Message()
	if err != nil {
		return txbody.Signature{}, err
	}
	return txbody.Sign(signer, message)
}

func (b *Ballot) comment(signature txbody.Signature) string {
	return approve + " " + b.Proposal.String() + " " + signature.String()
}

// FormatRequest returns the hidden line that begins the bot's request for votes.
func FormatRequest(proposal utxo.Hash) string { return requestOpen + proposal.String() + requestClose }

// ParseRequest returns the proposal that a comment of the bot's asks votes for.
func ParseRequest(body string) (utxo.Hash, bool) {
	rest, opened := strings.CutPrefix(firstLine(body), requestOpen)
	digits, closed := strings.CutSuffix(rest, requestClose)
	id, err := utxo.ParseHash(digits)
	return id, opened && closed && err == nil
}
