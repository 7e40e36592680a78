package payout

import (
	"regexp"
	"strings"
	"unicode"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Symbol is what a ledger calls its unit, and reads amounts that are written
// with it. GTC is read on every ledger.
type Symbol string

// ParseAmount is like the function [ParseAmount].
func (s Symbol) ParseAmount(amount string) (utxo.Amount, error) {
	if n, err := ParseAmount(s.speller().cell(amount)); err == nil {
		return n, nil
	}
	return ParseAmount(amount) // for an error that quotes what was written
}

// A speller writes GTC for a symbol, so that one set of rules serves every
// ledger. It is for finding amounts: names and memos are taken as written.
type speller struct {
	symbol       string
	whole, first *regexp.Regexp // nil if there is nothing to do
}

// partOfNumber matches a symbol that needs a space before it, as 5k is not 5 K.
var partOfNumber = text.Pattern(`(?i)^([km]$|[.,'’_]|e[-+]?\d)`)

func (s Symbol) speller() speller {
	symbol := string(s)
	if symbol == "" || strings.EqualFold(symbol, utxo.Unit) {
		return speller{}
	}
	quoted, before, after := regexp.QuoteMeta(symbol), `\p{Zs}*`, `\p{Zs}+`
	if partOfNumber().MatchString(symbol) {
		before = `\p{Zs}+`
	}
	if !strings.ContainsFunc(symbol, func(r rune) bool { return !unicode.In(r, unicode.Sc, unicode.So, unicode.Mn) }) {
		after = `\p{Zs}*` // as in $5
	}
	either := func(number string) string {
		return `(?:(` + number + `)` + before + quoted + `|` + quoted + after + `(` + number + `))`
	}
	return speller{
		symbol: symbol,
		whole:  regexp.MustCompile(`(?i)^` + either(`\+?\d(?:[\d.,'’_\p{Zs}]*\d)?`) + `$`),
		first:  regexp.MustCompile("(?i)([\\s\\p{Zs}=:,;|>→*`])" + either(`\d(?:[\d'’_]|[.,]\d)*`) + `($|[^\pL\d])`),
	}
}

// cell respells an amount, or the name of its column.
func (s speller) cell(cell string) string {
	switch {
	case s.whole == nil:
	case strings.EqualFold(bare(cell), s.symbol):
		return utxo.Unit
	case s.whole.MatchString(bare(cell)):
		return s.whole.ReplaceAllString(bare(cell), "${1}${2} "+utxo.Unit)
	}
	return cell
}

// line respells the amount of a typed payment, and nothing in its memo.
func (s speller) line(line string) string {
	if s.first == nil {
		return line
	}
	m := s.first.FindStringSubmatchIndex(line)
	if t, _ := parseTyped(line); m == nil || t.unit != "" {
		return line
	}
	respelled := line[:m[0]] + string(s.first.ExpandString(nil, "${1}${2}${3} "+utxo.Unit+"${4}", line, m)) + line[m[1]:]
	if t, _ := parseTyped(respelled); t.unit != "" {
		return respelled
	}
	return line
}
