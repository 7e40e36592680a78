package site

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
)

const (
	feedEntries = 20
	feedMemo    = 500 // characters
)

// The links are relative, since a site does not know where it will be served.
// The ids name the genesis, so that they hold in every fork and under any address.
const (
	feedStart = xml.Header + `<feed xmlns="http://www.w3.org/2005/Atom">
<id>urn:gitcoin:%[1]s:account:%[2]s</id>
<title>%[5]s payments of %[3]s</title>
<updated>%[4]s</updated>
<author><name>%[5]s</name></author>
<link href="../#/account/%[3]s"/>
`
	feedEntry = `<entry><id>urn:gitcoin:%s:coin:%s</id><title>%s</title><updated>%s</updated>` +
		`<link href="../#/%s"/><content type="text">%s</content></entry>` + "\n"
)

// formatFeed writes an account's latest payments as Atom.
func formatFeed(name string, latest []movement, genesis block, policy ledger.Policy) []byte {
	updated := genesis.Time
	for _, m := range latest {
		updated = max(updated, m.Time)
	}
	feed := fmt.Appendf(nil, feedStart, genesis.Commit, ledger.Fold(name), name, feedTime(updated), xmlText(cmp.Or(policy.Name, "GitCoin")))
	for _, m := range latest {
		amount := text.Number(m.Amount) + " " + policy.Unit()
		title, page := m.From+" paid "+m.To+" "+amount, "tx/"+m.Transfer
		if m.Transfer == "" {
			title, page = m.To+" got "+amount+" at the genesis", "coin/"+m.coin.String()
		}
		feed = fmt.Appendf(feed, feedEntry, genesis.Commit, m.coin, xmlText(title), feedTime(m.Time), page, xmlText(text.Cut(m.Memo, feedMemo)))
	}
	return append(feed, "</feed>\n"...)
}

// xmlText keeps a stranger's text inert, in an element or an attribute.
func xmlText(s string) string {
	var escaped strings.Builder
	xml.Escape(&escaped, []byte(text.Line(s)))
	return escaped.String()
}

func feedTime(seconds int64) string { return time.Unix(seconds, 0).UTC().Format(time.RFC3339) }
