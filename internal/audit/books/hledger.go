package books

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// writeHledger writes a journal that passes hledger's strict checks. It ends by
// asserting each closing balance, so hledger checks our sums as it reads.
func writeHledger(out *bufio.Writer, s *Statement) error {
	writeComments(out, s)
	j := journalOf(s)
	if len(j.transactions) == 0 {
		return nil
	}
	unit := hledgerCommodity(s.Books.Unit)
	fmt.Fprintf(out, "\ncommodity 1000. %s\n\n", unit)
	for _, account := range j.accounts {
		fmt.Fprintf(out, "account %s\n", hledgerAccount(account))
	}
	for _, t := range j.transactions {
		fmt.Fprintf(out, "\n%s * %s\n", Day(t.date), hledgerDescription(t))
		for _, p := range t.postings {
			fmt.Fprintf(out, "    %s  %s %s\n", hledgerAccount(p.account), p.amount, unit)
		}
	}
	fmt.Fprintf(out, "\n%s * closing balances\n", Day(j.lastDate()))
	for _, p := range j.closing {
		fmt.Fprintf(out, "    %s  0 %s = %s %s\n", hledgerAccount(p.account), unit, p.amount, unit)
	}
	return nil
}

// hledgerAccount needs no escape, since no name has a colon, a space or a bracket.
func hledgerAccount(a journalAccount) string {
	if a.name == "" {
		return a.class + ":" + a.purpose
	}
	return a.class + ":" + a.group + ":" + a.name
}

// hledgerDescription puts a comma for a semicolon in a memo. That would begin a
// comment, in which words are tags, and hledger has no escape for it.
func hledgerDescription(t transaction) string {
	description := t.title
	if t.reference != "" {
		description = "(" + t.reference + ") " + description
	}
	if t.memo != "" {
		description += " | " + strings.ReplaceAll(text.Line(t.memo), ";", ",")
	}
	return description
}

var plainCommodity = text.Pattern(`^[A-Za-z]+$`)

// hledgerCommodity returns the ledger's symbol, or GTC if no quoting can hold it.
func hledgerCommodity(symbol string) string {
	switch {
	case plainCommodity().MatchString(symbol):
		return symbol
	case strings.ContainsAny(symbol, `";`), text.Line(symbol) != symbol:
		return utxo.Unit
	}
	return `"` + symbol + `"`
}
