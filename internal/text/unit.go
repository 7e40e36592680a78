package text

import (
	"slices"
	"strings"
)

// InUnit returns a proposal's title for a terminal. One that gives an amount ends
// in the unit of the files, for which it puts the ledger's own.
func InUnit(title, unit string) string {
	kind, _, _ := strings.Cut(title, ": ")
	if slices.Contains([]string{"tx", "bounty-open", "bounty-award", "return"}, kind) {
		title = title[:strings.LastIndex(title, " ")+1] + unit
	}
	return Line(title)
}
