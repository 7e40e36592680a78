package payout

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// namesSomeone matches the end of "Reward 50 to bob".
var namesSomeone = text.Pattern(`(?i)@|^(?:to|for) ([\w.-]+)$`)

// rulesOut reports whether a word is a login on some forges, and not on the ledger's.
func (r record) rulesOut(word string) bool {
	return r.noDots && utxo.CheckName(word) == nil && utxo.CheckLogin(word) != nil
}

// names reports whether a text has a form whose first group could be a recipient.
func (r record) names(form *regexp.Regexp, s string) bool {
	m := form.FindStringSubmatch(s)
	return m != nil && !r.rulesOut(m[1])
}

// lacksAmount reports whether a text could be a recipient whose amount is missing or open.
func (r record) lacksAmount(s string) bool {
	return isLogin(s) && !r.rulesOut(bare(s)) || r.names(unsettled(), s)
}

// isTitle reports whether a line above a list could not be a payment, not even
// one with a fault in it. Above a header there is less doubt. Among typed lines
// there is more, since "Round 3" is written as "bob 10" is.
func isTitle(rec record, aboveHeader, amongTyped bool) bool {
	first := bare(rec.cells[0])
	if t, ok := parseTyped(rec.text); ok {
		dated := year().MatchString(t.amount)
		switch {
		case t.bullet != "", isMarked(t.to), holdsAmount(t.memo), rec.names(namesSomeone(), t.memo):
			return false
		case headingWord().MatchString(t.to):
			return aboveHeader || t.couldBeHeading() && (dated || !amongTyped)
		case t.joiner != "", !isCapitalized(t.to):
			return false
		case month().MatchString(t.to):
			return !holdsAmount(rec.text) && (dated || year().MatchString(t.memo)) && !amongTyped
		}
		return aboveHeader && dated
	}
	switch {
	case strings.HasPrefix(first, "@"), isMarked(first), bullet().MatchString(rec.text), slices.ContainsFunc(rec.cells, isMultiline):
		return false
	case slices.ContainsFunc(rec.cells, holdsAmount), rec.hasNumber() && (!aboveHeader || slices.ContainsFunc(rec.cells, isName)):
		return false
	case aboveHeader, headingWord().MatchString(first):
		return true
	}
	word, _, _ := strings.Cut(first, " ")
	if end := strings.IndexAny(word, ",;|:="); end >= 0 {
		return headingWord().MatchString(word[:end])
	}
	return word != "" && !rec.lacksAmount(first)
}

// isAside reports whether a line among bullets or below a Markdown table is
// running text, such as thanks.
func isAside(rec record) bool {
	return !rec.inMarkdown() && !bullet().MatchString(rec.text) && !holdsAmount(rec.text) && !rec.hasNumber() &&
		!strings.ContainsAny(rec.text, "@|") && !rec.lacksAmount(rec.text) &&
		!slices.ContainsFunc(rec.cells, isMultiline) && !typedLine().MatchString(rec.text)
}

func errDoubt(to string) error {
	return fmt.Errorf("it could be a heading or a payment; write @%.40s to pay it, or begin the line with \"# \"", to)
}

// standsOut reports whether a typed line is set apart as a heading would be: by
// the form of the rows that follow it, by a gap, or by a date.
func standsOut(rows []record, i int) bool {
	t, _ := asTyped(rows[i])
	opens := i == 0 || rows[i-1].line < rows[i].line-1
	if month().MatchString(t.to) && (opens || year().MatchString(t.amount)) || opens && year().MatchString(t.amount) || rows[i].ruled && i == 0 {
		return true
	}
	if i+1 == len(rows) || isTotal(rows[i+1]) {
		return i > 0 && bullet().MatchString(rows[i-1].text)
	}
	next, isTyped := asTyped(rows[i+1])
	alone := opens && rows[i+1].line > rows[i].line+1 && i+2 < len(rows) && rows[i+2].line == rows[i+1].line+1
	return alone || next.bullet != "" || opens && (!isTyped || next.joiner != t.joiner || isMarked(next.to))
}

// couldBeLabel reports whether a row under no header is like "Budget,500", or
// like "login,2026". Above a header, a capital letter or a year is enough.
func (r *reader) couldBeLabel(s section, rec record, e entry) bool {
	dated := year().MatchString(e.amount)
	return headingWord().MatchString(e.to) || r.headed && (dated || isCapitalized(e.to)) ||
		dated && rec.line == s.rows[0].line && (recipientNames.has(e.to) || recipientWords.has(e.to) || month().MatchString(e.to) && isCapitalized(e.to))
}

func isCapitalized(word string) bool { return unicode.IsUpper(rune(word[0])) }
