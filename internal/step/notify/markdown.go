package notify

import (
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/internal/text"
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

func deadline(s *proposal.Status) string { return s.Deadline.UTC().Format("2006-01-02 15:04 UTC") }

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
