package payout

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// longestAmount leaves room for the separators and the unit. More digits are an id.
const longestAmount = len("9,007,199,254,740,991.00 GTC")

var (
	unit = text.Pattern(`(?i)^gtc\p{Zs}*|\p{Zs}*gtc$`)
	// One point or comma before three digits marks thousands in some countries,
	// and a fraction in others.
	ambiguous = text.Pattern(`^\d+[.,]\d{3}$`)
	// whole has each way to write a whole number that has one reading. Its first
	// group that matches is the number less any fraction of zeros.
	whole = text.Pattern(`^(?:` +
		`(\d+|\d{1,3}(?:[\p{Zs}'’_]\d{3})+)(?:[.,]00?)?|` +
		`(\d{1,3}(?:,\d{3})+)(?:\.00?)?|` +
		`(\d{1,3}(?:\.\d{3})+)(?:,00?)?)$`)
	nonDigit = text.Pattern(`\D`)
	// numeric matches what was meant as a number, be it a usable one or not.
	numeric = text.Pattern(`^[-−+(\p{Sc}\p{Zs}]*[.,]?\p{Nd}[\p{Nd}.,'’_\p{Zs}]*(?:[eE][-+]?\d+|[kKmM%)\p{Sc}])?$`)
)

// ParseAmount reads an amount as people write it: 1000, 1 000, 1,000,000,
// 50.00 or 50 GTC. It refuses whatever has two readings, such as 1,000.
func ParseAmount(s string) (utxo.Amount, error) {
	s = bare(s)
	number := strings.TrimPrefix(unit().ReplaceAllString(s, ""), "+")
	groups := whole().FindStringSubmatch(number)
	switch {
	case s == "":
		return 0, errors.New("the amount is missing")
	case ambiguous().MatchString(number):
		return 0, fmt.Errorf("the amount %.30q could mean thousands or a fraction; write it in digits alone, such as %.30s",
			s, nonDigit().ReplaceAllString(number, ""))
	case groups == nil && isNumeric(number) && strings.ContainsAny(number, "eE"):
		return 0, fmt.Errorf("the amount %.30q has an exponent, with which a spreadsheet drops digits; format the column as a plain number", s)
	case groups == nil:
		return 0, fmt.Errorf("the amount %.30q is not a whole number above 0; write it in digits alone", s)
	}
	digits := nonDigit().ReplaceAllString(groups[1]+groups[2]+groups[3], "")
	amount, err := utxo.ParseAmount(strings.TrimLeft(digits, "0"))
	if err != nil {
		return 0, fmt.Errorf("the amount %.30q is not from 1 to %d", s, utxo.MaxAmount)
	}
	return amount, nil
}

func isNumeric(s string) bool { return numeric().MatchString(unit().ReplaceAllString(bare(s), "")) }
