package ledger

import (
	"cmp"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Limits on what a community calls its ledger, in characters.
const (
	maxName   = 60
	maxSymbol = 12
)

// Unit returns what people call one unit of this ledger. Files and JSON keep
// [utxo.Unit]. Like Name, it is a stranger's text: escape it wherever it is shown.
func (p Policy) Unit() string { return cmp.Or(p.Symbol, utxo.Unit) }

func (p Policy) checkNames() error {
	first, _ := utf8.DecodeRuneInString(p.Symbol)
	switch {
	case !isLabel(p.Name, maxName):
		return fmt.Errorf("name must be one line of at most %d characters, with no space at its ends", maxName)
	case !isLabel(p.Symbol, maxSymbol):
		return fmt.Errorf("symbol must be one line of at most %d characters, with no space at its ends", maxSymbol)
	case unicode.IsNumber(first):
		return fmt.Errorf("symbol cannot begin with a digit, or 5 %s would read as another amount", p.Symbol)
	}
	return nil
}

// isLabel rules out control characters, and those that reorder the text around them.
func isLabel(s string, limit int) bool {
	hidden := func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) }
	return utf8.ValidString(s) && utf8.RuneCountInString(s) <= limit && s == strings.TrimSpace(s) && !strings.ContainsFunc(s, hidden)
}
