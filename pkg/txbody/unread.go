package txbody

import (
	"slices"
	"strings"
)

// An UnreadLine stands inside a slip, and is no part of it. Nothing signs it and
// no ledger obeys it, yet a person might take it for a payment.
type UnreadLine struct {
	// Number counts the lines of the whole text, from 1.
	Number int `json:"line"`
	// Text is a stranger's: escape it wherever it is shown. An HTML comment is
	// given whole, and so may hold line breaks.
	Text string `json:"text"`
}

// UnreadLines returns the lines inside a slip that [ParseSlip] and [ParseSlipVotes]
// pass over. Show them to anyone who is asked to trust the slip.
//
// A slip reaches from its first field to its last, and on over any lines of the
// form "name: value" that touch those. A text with no slip, or one that is too
// long to be read, has no such lines.
func UnreadLines(text string) []UnreadLine {
	if tooLong(text) {
		return nil
	}
	kind, marked := declaredKind(text)
	if !marked {
		return nil
	}
	lines := numberLines(text)
	isField := func(l numberedLine) bool { return isSlipField(l.name) || slipForms[kind].has(l.name) }

	first := slices.IndexFunc(lines, isField) // the mark is one
	last := len(lines) - 1
	for !isField(lines[last]) {
		last--
	}
	for first > 0 && lines[first-1].extends(lines[first]) {
		first--
	}
	for last+1 < len(lines) && lines[last+1].extends(lines[last]) {
		last++
	}

	var unread []UnreadLine
	for _, l := range lines[first : last+1] {
		if !isField(l) && !l.isVote() {
			unread = append(unread, l.UnreadLine)
		}
	}
	return unread
}

// A numberedLine is a line or a comment. Only a line with a colon has a name and a value.
type numberedLine struct {
	UnreadLine
	name  string
	value string
}

func numberLines(text string) []numberedLine {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	text = strings.ReplaceAll(text, "\r", "\n")
	var lines []numberedLine
	number := 1
	counted := 0
	for start, segment := range segments(text) {
		number += strings.Count(text[counted:start], "\n")
		counted = start
		name, value, _ := cutField(segment)
		lines = append(lines, numberedLine{
			UnreadLine: UnreadLine{Number: number, Text: trimBlank(segment)},
			name:       name,
			value:      trimBlank(value),
		})
	}
	return lines
}

// extends reports whether a line looks like a field, and touches the edge of a slip.
func (l numberedLine) extends(edge numberedLine) bool {
	return l.value != "" && max(l.Number-edge.Number, edge.Number-l.Number) == 1
}

func (l numberedLine) isVote() bool {
	votes, _ := ParseSlipVotes(l.Text) // a line that cannot be read gives no vote
	return len(votes) > 0
}
