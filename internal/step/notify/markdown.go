package notify

import (
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// These keep a comment well inside the forge's limit, whatever it describes.
const (
	maxRows  = 40
	maxCell  = 120
	maxQuote = 1000
)

// Quote shows a message that may hold a stranger's words.
func Quote(message string) string { return text.Code(text.Cut(message, maxQuote)) }

// Money shows an amount with the ledger's symbol.
func Money(p ledger.Policy, amount utxo.Amount) string { return text.Number(amount) + " " + unit(p) }

// OnLedger names the ledger in a sentence, as in " on `Garden`". It is empty if the ledger has no name.
func OnLedger(p ledger.Policy) string {
	if p.Name == "" {
		return ""
	}
	return " on " + text.Code(p.Name)
}

// unit returns a ledger's symbol as text, which is safe in a table too.
func unit(p ledger.Policy) string {
	if p.Unit() == utxo.Unit {
		return utxo.Unit
	}
	return text.Cell(p.Unit())
}

// When shows a time to the minute.
func When(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") }

func deadline(s *proposal.Status) string { return When(s.Deadline) }

// Escape makes text a value in a link to the explorer.
func Escape(value string) string { return strings.ReplaceAll(url.QueryEscape(value), "+", "%20") }

// title names a slip in the ledger's own symbol.
func title(p ledger.Policy, slip *txbody.Slip) string {
	return text.Code(text.InUnit(slip.Title(), p.Unit()))
}

// subject shows a bounty's subject, which is a stranger's text. It is never a link,
// since a forge would then post a reference on the issue that it names.
func subject(b txbody.BountyTerms) string { return text.Code(b.Subject) }

// cell shows at most so many characters of a stranger's text in a table.
func cell(s string, limit int) string { return text.Cell(text.Cut(s, limit)) }

// writeTable writes nothing if there are no rows.
func writeTable(b *strings.Builder, header, rule string, rows []string) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintf(b, "| %s |\n| %s |\n", header, rule)
	for _, row := range rows[:min(len(rows), maxRows)] {
		fmt.Fprintf(b, "| %s |\n", row)
	}
	if len(rows) > maxRows {
		fmt.Fprintf(b, "\n… and %s more.\n", text.Number(len(rows)-maxRows))
	}
}
