package step

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var (
	tipLine = regexp.MustCompile(`(?i)^ {0,3}/tip(?:[\s\pZ]+(.*))?$`)
	fence   = regexp.MustCompile("^\\s*(?:[-*+] +|\\d+[.)] +)?(`{3,}[^`]*$|~{3,})")
	// rawHTML is what Markdown hides, or shows as code or a quotation.
	rawHTML = regexp.MustCompile(`(?ims)^ {0,3}(?:<!--.*?(?:-->|\z)|<(?:pre|code|blockquote)\b.*?(?:</(?:pre|code|blockquote)>|\z))`)
	// Below one of these, some mail clients quote with no mark on each line.
	mailQuote = regexp.MustCompile(`(?i)^(?:_{8,}|-+ ?original message|\*{0,2}from:)`)
	// scaled matches a word that would make the number before it another amount.
	scaled = regexp.MustCompile(`(?i)^(?:[\pN\p{Sc}%+*/×]|[.,]\pN|(?:[kmx]|hundred|thousand|million|billion|grand|percent|usd[ct]?|eur|gbp|btc|eth|(?:dollar|euro|cent|buck)s?)\PL*$)`)
	named  = regexp.MustCompile(`(?:^|[^\w/])@([A-Za-z0-9][\w-]*)`)
)

// tipLines returns what follows each /tip that begins a line of the writer's own prose.
func tipLines(body string) (lines []string) {
	body = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "").Replace(body)
	open, quoting := "", false
	for line := range strings.SplitSeq(rawHTML.ReplaceAllString(body, ""), "\n") {
		bare := strings.TrimSpace(line)
		switch opens, command := fence.FindStringSubmatch(line), tipLine.FindStringSubmatch(line); {
		case open != "":
			if strings.HasPrefix(bare, open) && strings.Trim(bare, open[:1]) == "" {
				open = ""
			}
		case opens != nil:
			open, quoting = strings.TrimSuffix(opens[1], strings.TrimLeft(opens[1], opens[1][:1])), false
		case mailQuote.MatchString(bare):
			return lines
		case bare == "" || bare[0] == '>':
			quoting = bare != "" // a quotation goes on to the next blank line
		case command != nil && !quoting:
			lines = append(lines, command[1])
		}
	}
	return lines
}

// A tipOrder is what a /tip asks for, as it was typed.
type tipOrder struct {
	to     string // empty for the thread's author
	amount string
}

// readTip reads "@bob 50 why", "50 @bob why" or "50 why". Its errors repeat
// nothing of the comment.
func readTip(line, symbol, author string) (order tipOrder, err error) {
	words := strings.Fields(line)
	next := func() string { return strings.TrimRight(append(words, "")[0], ".,:;!") }
	skip := func(word string) {
		if len(words) > 0 && strings.EqualFold(next(), word) {
			words = words[1:]
		}
	}
	takeName := func() bool {
		name, isLogin := strings.CutPrefix(next(), "@")
		if !isLogin && !utxo.IsFund(name) {
			return false
		}
		order.to, words = name, words[1:]
		return true
	}
	hasName := takeName()
	if len(words) == 0 {
		return order, errors.New("it names no amount")
	}
	if order.amount, words = next(), words[1:]; len(order.amount) > len(symbol) && strings.EqualFold(order.amount[len(order.amount)-len(symbol):], symbol) {
		order.amount = order.amount[:len(order.amount)-len(symbol)]
	}
	if skip(symbol); scaled.MatchString(strings.Join(words[:min(1, len(words))], "")) {
		return order, errors.New("the amount could be read in more than one way")
	}
	elsewhere := false // it says "to" someone else, with no @
	if skip(utxo.Unit); !hasName {
		saidTo := strings.EqualFold(next(), "to")
		skip("to")
		hasName = takeName()
		elsewhere = saidTo && !strings.EqualFold(next(), author) || slices.ContainsFunc(words, utxo.IsFund)
	}
	skip("and")
	other := func(m []string) bool { return !strings.EqualFold(m[1], author) }
	switch {
	case strings.HasPrefix(order.amount, "@"), strings.HasPrefix(next(), "@"):
		return order, errors.New("a tip is for one person")
	case !hasName && (elsewhere || slices.ContainsFunc(named.FindAllStringSubmatch(strings.Join(words, " "), -1), other)):
		return order, errors.New("it could be for this thread's author, or for someone whom it names")
	case hasName && utxo.CheckOwner(order.to) != nil:
		return order, errors.New("its recipient is no login")
	}
	return order, nil
}
