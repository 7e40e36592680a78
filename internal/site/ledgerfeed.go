package site

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	// ledgerFeedPath cannot be that of an account's feed, which begins with @.
	ledgerFeedPath = "feeds/ledger.atom"
	// ledgerFeedEntries is how many transfers the feed has, and ledgerFeedPayments how many payments it names of each.
	ledgerFeedEntries  = 50
	ledgerFeedPayments = 10
)

// formatLedgerFeed writes the ledger's latest transfers as Atom. A list of
// payments is one entry, so that it does not flood a chat.
func formatLedgerFeed(book *snapshot.Book, genesis block, policy ledger.Policy) []byte {
	var entries []feedEntry
	for _, t := range slices.Backward(book.Transfers[max(0, len(book.Transfers)-ledgerFeedEntries):]) {
		entries = append(entries, transferEntry(book, t, policy.Unit()))
	}
	return formatAtom(feedHead{id: "ledger", title: "payments"}, entries, genesis, policy)
}

// transferEntry is the entry of a transfer's first payment, and sums them up if there are several.
func transferEntry(book *snapshot.Book, t snapshot.Transfer, unit string) feedEntry {
	first := movementAt(book, int(t.First))
	entry := entryOf(first, unit)
	if t.Count == 1 {
		return entry
	}
	var total utxo.Amount
	var lines []string
	for i, coin := range book.Paid(t) {
		total += coin.Amount // at most the supply
		if i < ledgerFeedPayments {
			lines = append(lines, feedTitle(movementAt(book, int(t.First)+i), unit))
		}
	}
	if more := int(t.Count) - len(lines); more > 0 {
		lines = append(lines, "and "+text.Number(more)+" more")
	}
	entry.title = fmt.Sprintf("%s paid %s %s in %s",
		utxo.ShortOwner(first.From), text.Number(total), unit, text.Count(int(t.Count), "payment"))
	entry.content = strings.Join(lines, "; ")
	if about := cmp.Or(first.Subject, first.Memo); about != "" {
		entry.content += ". The first is for: " + text.Cut(about, feedMemo)
	}
	return entry
}
