package payout

import (
	"strings"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

var (
	tableCell = text.Pattern(`\|((?:\\.|[^|])*)`)
	link      = text.Pattern(`\[([^\[\]]*)\]\(([^()\s]*)\)`)
	unescape  = strings.NewReplacer(`\|`, "|", `\_`, "_", `\*`, "*", `\#`, "#")
)

// quoteTableRow turns a row of a Markdown table, in which a quotation mark means
// nothing, into CSV with bars. It returns any other line as it is.
func quoteTableRow(line string) string {
	row := textfile.Trim(line)
	if !strings.HasPrefix(row, "|") {
		return line
	}
	var cells []string
	for _, m := range tableCell().FindAllStringSubmatch(row, maxColumns+1) {
		cells = append(cells, `"`+strings.ReplaceAll(unescape.Replace(m[1]), `"`, `""`)+`"`)
	}
	return strings.Join(cells, "|")
}

// bare returns s less the space and the emphasis around it. Struck text keeps
// its marks, and so is neither a login nor an amount.
func bare(s string) string {
	s = textfile.Trim(s)
	for len(s) > 2 && s[0] == s[len(s)-1] && strings.IndexByte("*_`", s[0]) >= 0 {
		s = s[1 : len(s)-1]
	}
	return s
}

// shown returns what a reader sees of a memo in Markdown.
func shown(s string) string {
	s = link().ReplaceAllString(s, "$1")
	// The marks in "*a* and *b*" are not one pair.
	if inner := bare(s); inner != s && !strings.Contains(inner, s[:1]) {
		return inner
	}
	return s
}
