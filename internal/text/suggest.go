package text

import (
	"cmp"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Suggest ends a sentence with the registered names and funds that are a typing error away from login.
func Suggest(r *ledger.Registers, login string) string {
	const shown = 3
	stem := func(name string) string { return ledger.Fold(strings.TrimPrefix(name, utxo.FundPrefix)) }
	distance := func(name string) int { return levenshtein.ComputeDistance(stem(name), stem(login)) }
	furthest := min(2, (len(stem(login))+1)/3)

	var near []string
	for name := range r.Keys.All() {
		near = append(near, name)
	}
	for _, fund := range r.Policy.Funds {
		near = append(near, fund.Account())
	}
	near = slices.DeleteFunc(near, func(name string) bool { return distance(name) > furthest })
	if len(near) == 0 {
		return ""
	}
	slices.SortStableFunc(near, func(a, b string) int { return cmp.Compare(distance(a), distance(b)) })
	return "; did you mean " + strings.Join(near[:min(len(near), shown)], " or ") + "?"
}
