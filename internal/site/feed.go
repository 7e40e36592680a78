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
	atomStart = xml.Header + `<feed xmlns="http://www.w3.org/2005/Atom">
<id>urn:gitcoin:%[1]s:%[2]s</id>
<title>%[3]s %[4]s</title>
<updated>%[5]s</updated>
<author><name>%[3]s</name></author>
<link href="../#/%[6]s"/>
`
	atomEntry = `<entry><id>urn:gitcoin:%s:coin:%s</id><title>%s</title><updated>%s</updated>` +
		`<link href="../#/%s"/><content type="text">%s</content></entry>` + "\n"
)

// A feedHead says what a feed is about, in text that needs no escape.
type feedHead struct {
	id string
	// title follows the ledger's name.
	title string
	page  string
}

// A feedEntry is named by a coin. Its title and content may quote a stranger.
type feedEntry struct {
	coin    utxo.Hash
	time    int64
	page    string
	title   string
	content string
}

func entryOf(m movement, unit string) feedEntry {
	page := "tx/" + m.Transfer
	if m.Transfer == "" {
		page = "coin/" + m.Coin.String()
	}
	return feedEntry{
		coin:    m.Coin,
		time:    m.Time,
		page:    page,
		title:   feedTitle(m, unit),
		content: text.Cut(cmp.Or(m.Memo, m.Subject), feedMemo),
	}
}

// formatFeed writes an account's latest payments as Atom.
func formatFeed(name string, latest []movement, genesis block, policy ledger.Policy) []byte {
	entries := make([]feedEntry, len(latest))
	for i, m := range latest {
		entries[i] = entryOf(m, policy.Unit())
	}
	head := feedHead{id: "account:" + ledger.Fold(name), title: "payments of " + name, page: "account/" + name}
	return formatAtom(head, entries, genesis, policy)
}

func formatAtom(head feedHead, entries []feedEntry, genesis block, policy ledger.Policy) []byte {
	updated := genesis.Time
	for _, e := range entries {
		updated = max(updated, e.time)
	}
	author := xmlText(cmp.Or(policy.Name, "GitCoin"))
	feed := fmt.Appendf(nil, atomStart, genesis.Commit, head.id, author, head.title, feedTime(updated), head.page)
	for _, e := range entries {
		feed = fmt.Appendf(feed, atomEntry,
			genesis.Commit, e.coin, xmlText(e.title), feedTime(e.time), e.page, xmlText(e.content))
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
