package site

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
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
		page := "tx/" + m.Transfer
		if m.Transfer == "" {
			page = "coin/" + m.Coin.String()
		}
		content := text.Cut(cmp.Or(m.Memo, m.Subject), feedMemo)
		feed = fmt.Appendf(feed, feedEntry,
			genesis.Commit, m.Coin, xmlText(feedTitle(m, policy.Unit())), feedTime(m.Time), page, xmlText(content))
	}
	return append(feed, "</feed>\n"...)
}

// feedTitle says in a few words what a movement is.
func feedTitle(m movement, unit string) string {
	amount := text.Number(m.Amount) + " " + unit
	switch {
	case m.Transfer == "":
		return fmt.Sprintf("%s got %s at the genesis", m.To, amount)
	case utxo.IsBounty(m.To):
		return fmt.Sprintf("%s pledged %s to %s", m.From, amount, utxo.ShortOwner(m.To))
	case m.Refund && utxo.IsBounty(m.From):
		return fmt.Sprintf("%s got %s back from %s", m.To, amount, utxo.ShortOwner(m.From))
	case m.Refund:
		return fmt.Sprintf("%s got %s back, which %s did not claim", m.To, amount, m.From)
	case utxo.IsBounty(m.From):
		return fmt.Sprintf("%s won %s from %s", m.To, amount, utxo.ShortOwner(m.From))
	}
	return fmt.Sprintf("%s paid %s %s", m.From, m.To, amount)
}

// xmlText keeps a stranger's text inert, in an element or an attribute.
func xmlText(s string) string {
	var escaped strings.Builder
	xml.Escape(&escaped, []byte(text.Line(s)))
	return escaped.String()
}

func feedTime(seconds int64) string { return time.Unix(seconds, 0).UTC().Format(time.RFC3339) }
