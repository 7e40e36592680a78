package books

import (
	"bufio"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// writeBeancount writes a journal that ends by asserting each closing balance,
// so that bean-check checks our sums.
func writeBeancount(out *bufio.Writer, s *Statement) error {
	j := journalOf(s)
	if len(j.transactions) == 0 {
		writeComments(out, s)
		return nil
	}
	// Beancount checks a balance at the start of its day.
	dayAfter := j.lastDate().AddDate(0, 0, 1)
	if dayAfter.Year() > 9999 {
		return hint.With(fmt.Errorf("the date %s is too late for Beancount", Day(j.lastDate())), "choose an earlier period")
	}
	writeComments(out, s)
	opened := Day(j.transactions[0].date)
	unit := beancountCurrency(s.Books.Unit)
	fmt.Fprintf(out, "\n%s commodity %s\n  name: %s\n\n", opened, unit, beancountString(s.Books.Unit))
	for _, account := range j.accounts {
		fmt.Fprintf(out, "%s open %s %s\n", opened, beancountAccount(account), unit)
		if account.name != "" {
			fmt.Fprintf(out, "  name: %s\n", beancountString(account.name))
		}
	}
	for _, t := range j.transactions {
		fmt.Fprintf(out, "\n%s * %s %s\n", Day(t.date), beancountString(t.title), beancountString(t.memo))
		if t.reference != "" {
			fmt.Fprintf(out, "  transaction: %s\n", beancountString(t.reference))
		}
		for _, p := range t.postings {
			fmt.Fprintf(out, "  %s  %s %s\n", beancountAccount(p.account), p.amount, unit)
		}
	}
	fmt.Fprintln(out)
	for _, p := range j.closing {
		fmt.Fprintf(out, "%s balance %s  %s %s\n", Day(dayAfter), beancountAccount(p.account), p.amount, unit)
	}
	return nil
}

// nameEscapes stand for the two marks that a login may have and an account of
// Beancount may not. They are put into a name in lower case, so no two names meet.
var nameEscapes = strings.NewReplacer("_", "-U", ".", "-D")

// beancountAccount begins each part with a capital or a digit, as Beancount requires.
func beancountAccount(a journalAccount) string {
	if a.name == "" {
		return capitalize(a.class) + ":" + capitalize(a.purpose)
	}
	name := a.name[strings.Index(a.name, "/")+1:] // the group says what the prefix did
	return capitalize(a.class) + ":" + capitalize(a.group) + ":" + capitalize(nameEscapes.Replace(ledger.Fold(name)))
}

func capitalize(ascii string) string { return strings.ToUpper(ascii[:1]) + ascii[1:] }

var stringEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func beancountString(s string) string { return `"` + stringEscapes.Replace(text.Line(s)) + `"` }

var (
	currency = text.Pattern(`^[A-Z][A-Z0-9'._-]*[A-Z0-9]$`)
	keyword  = text.Pattern(`^(TRUE|FALSE|NULL)$`)
)

// beancountCurrency returns the ledger's symbol in capitals, or GTC if that is no currency's name.
func beancountCurrency(symbol string) string {
	name := strings.ToUpper(symbol)
	if !currency().MatchString(name) || keyword().MatchString(name) {
		return utxo.Unit
	}
	return name
}
