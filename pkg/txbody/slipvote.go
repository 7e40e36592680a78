package txbody

import (
	"errors"
	"fmt"
)

const fieldVote = "VOTE"

// A SlipVote is a signed vote that travels below a slip, where there is no
// forge to comment on:
//
//	VOTE: carol an3Y…F4BA
//
// It is no part of what the slip signs, so a bad one does not void the slip.
type SlipVote struct {
	Voter     string
	Signature Signature
}

// ParseSlipVotes returns the votes in a text that can be read, and an error if
// another cannot.
func ParseSlipVotes(text string) (votes []SlipVote, err error) {
	if tooLong(text) {
		return nil, ErrTooLong
	}
	for name, value := range namedLines(text) {
		if name != fieldVote {
			continue
		}
		voter, rest := cutWord(trimBlank(value))
		_, errVoter := parseLogin(voter)
		signature, errSignature := ParseSignature(rest)
		if fault := errors.Join(errVoter, errSignature); fault == nil {
			votes = append(votes, SlipVote{voter, signature})
		} else if err == nil {
			err = fmt.Errorf("a %s line is not a name and a signature", fieldVote)
		}
	}
	return votes, err
}

// FormatSlipVote returns the line of a vote, with no final newline.
func FormatSlipVote(v SlipVote) string {
	return fieldVote + ": " + v.Voter + " " + v.Signature.String()
}
