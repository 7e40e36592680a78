package payout

import (
	"slices"
	"strings"
	"unicode"

	"github.com/gitcoin/gitcoin/internal/text"
)

// A vocabulary is a set of words in lower case.
type vocabulary []string

func wordsOf(s string) vocabulary {
	return strings.FieldsFunc(strings.ToLower(s), func(r rune) bool { return !unicode.IsLetter(r) })
}

// has reports whether a column's name, less all but its letters, is one of the words.
func (v vocabulary) has(name string) bool {
	return len(name) <= 40 && !isNumeric(name) && slices.Contains(v, strings.Join(wordsOf(name), ""))
}

// within reports whether any word of a name is one of the words, or its plural.
func (v vocabulary) within(name string) bool {
	return slices.ContainsFunc(wordsOf(camelCase().ReplaceAllString(name, "$1 $2")), func(word string) bool {
		return slices.Contains(v, word) || slices.Contains(v, strings.TrimSuffix(word, "s"))
	}) || v.has(name)
}

var camelCase = text.Pattern(`(\p{Ll}{4})(\p{Lu})`)

// Whole names of columns. A person's name is taken for a login only where no
// column says that it is one.
var (
	recipientNames = wordsOf(`recipient recipients to login username user github githublogin githubusername githubuser
		githubhandle handle account payee receiver owner holder`)
	profileNames = wordsOf(`githubid githubaccount githubname githubprofile githuburl githublink gh ghhandle ghusername`)
	personNames  = wordsOf(`name member contributor who`)
	amountNames  = wordsOf(`amount amounts amountgtc gtc payout payment`)
	// These are the amount unless another column has numbers too.
	quantityNames = wordsOf(`value tokens coins balance`)
	memoNames     = wordsOf(`memo memos note notes message comment description reason reference`)
)

// Words within the names of columns.
var (
	recipientWords = wordsOf(`github gh login username user handle profile recipient payee name member contributor
		author assignee maintainer developer dev winner sponsor person nick nickname grantee participant`)
	amountWords = wordsOf(`amount amt gtc payout payment pay reward bounty bounties prize award grant tip owed due token coin
		betrag montant importe monto cantidad valor importo bedrag`)
	currencyWords = wordsOf(`usd eur gbp dollar euro eth btc usdc`)
	// These head what is neither a login nor a public memo.
	otherWords = wordsOf(`email mail twitter x discord slack telegram wallet address iban phone team project repo repository
		status date country currency`)
	// A name that ends in one of these heads numbers that count nothing.
	labelWords = wordsOf(`issue pr pull request ticket id no nr num number row index rank place position date day week month year
		round phone zip code`)
)

func namesLabel(name string) bool {
	words := wordsOf(name)
	return strings.HasSuffix(name, "#") || len(words) > 0 && slices.Contains(labelWords, words[len(words)-1])
}

// isPlainHeader reports whether a row is a header wherever it stands. The row
// "user,5,payment" pays someone.
func isPlainHeader(cells []string) bool {
	names := func(sets ...vocabulary) bool { return slices.ContainsFunc(cells, slices.Concat(sets...).has) }
	return !slices.ContainsFunc(cells, isNumeric) && names(recipientNames, profileNames, personNames) && names(amountNames, quantityNames)
}

// couldBeHeader reports whether a row has several cells, and none that a payment has.
func (r record) couldBeHeader() bool {
	return len(r.cells) > 1 && !bullet().MatchString(r.text) && !slices.ContainsFunc(r.cells, func(cell string) bool {
		return isNumeric(cell) || holdsAmount(cell) || isMarked(cell) || isMultiline(cell)
	})
}

// headerScore says how much the row above a list's first looks like its header:
// 0 if it could as well be a payment whose amount is amiss, as "bob,fifty" is.
func headerScore(rec record) int {
	cells := rec.cells
	if !rec.couldBeHeader() {
		return 0
	}
	// A login such as github-fan holds a word, and names no column.
	person := slices.Concat(recipientNames, profileNames, recipientWords).has
	amount := slices.Concat(amountNames, quantityNames, amountWords).has
	switch {
	case slices.ContainsFunc(cells, person) && slices.ContainsFunc(cells, amountWords.within):
		return 3
	case !person(cells[0]) && number().MatchString(rec.text):
		return 0 // a title with a comma, as "Bounties, week 12" is
	case person(cells[0]), slices.ContainsFunc(cells, amount), labelWords.has(cells[0]):
		return 2
	case !isLogin(cells[0]):
		return 1
	}
	return 0
}
