package text

import "strings"

// InUnit returns a proposal's title for a terminal. That of a transfer ends in
// the unit of the files, for which it puts the ledger's own.
func InUnit(title, unit string) string {
	if strings.HasPrefix(title, "tx: ") {
		title = title[:strings.LastIndex(title, " ")+1] + unit
	}
	return Line(title)
}
