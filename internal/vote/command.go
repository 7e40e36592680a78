package vote

import (
	"crypto"
	"strings"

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

// A command is the first line of a comment that tries to vote.
type command struct {
	cancel    bool
	prefix    string
	signature string
	fault     string // why it cannot count, whoever wrote it
}

// parseCommand returns false for a comment that does not try to vote. Only the
// first line is read: a reply by mail quotes the bot's own instructions below.
func parseCommand(body string) (command, bool) {
	line := firstLine(strings.TrimLeft(body, "\ufeff\r\n"))
	words := strings.Fields(line)
	if len(words) == 0 || !strings.EqualFold(words[0], approve) {
		return command{}, false
	}
	indented, args := line[0] != approve[0], words[1:]
	switch {
	case len(args) > 0 && strings.EqualFold(args[0], "cancel") && !indented:
		return command{cancel: true}, true
	case indented:
		return command{fault: "it is indented; begin the comment with the command"}, true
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
	message, err := b.Message()
	if err != nil {
		return "", err
	}
	signature, err := txbody.Sign(signer, message)
	if err != nil {
		return "", err
	}
	return approve + " " + b.Proposal.String() + " " + signature.String(), nil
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
