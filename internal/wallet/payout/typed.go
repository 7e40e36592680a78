package payout

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text"
)

// A typed payment is a line as people write it in a message: "bob 10",
// "bob=10" or "- @bob: 10 GTC for the docs".
type typed struct {
	bullet, to, joiner, amount, unit, memo string
	// fenced says that a unit or a sign stands between the amount and the memo.
	fenced bool
}

const (
	bulletForm = `(?:[-*+–—]\s+|[•◦‣▪·]\s*|\d{1,3}[.)]\s+)(?:\[[ xX]\]\s+)?`
	joinerForm = `\s*(?:=>|->|[→=:,;|\t])\s*|\s+[-–—]\s+`
)

var (
	bullet    = text.Pattern(`^` + bulletForm)
	typedLine = text.Pattern(`^(` + bulletForm + `)?(\[[^\]]*\]\(\S*?\)|<?https?://[^\s,;|:]+|[^\s=:,;|→]+?)(` + joinerForm + `|\s+)` +
		`([-−+\p{Sc}]?\d(?:[\d'’_]|[.,]\d)*)(\s*(?i:gtc))?(?:[.,;!]?|(` + joinerForm + `|\s+)(.*))$`)
	emphasis = text.Pattern("\\*\\*([^*]+)\\*\\*|`([^`]+)`")
	spaces   = text.Pattern(`\p{Zs}`)
	wrapped  = text.Pattern(`^\(([^()]*)\)$|^"([^"]*)"$`)
	// measure is a word that makes the number before it something other than so many GTC.
	measure = text.Pattern(`(?i)^([%\p{Sc}×*/+]|(k|m|x|h|hundred|thousand|million|mio|percent|each|per|times|usd[ct]?|eur|gbp|eth|btc|sats|` +
		`(dollar|euro|cent|hour|hr|day|week|month|point)s?|prs|commits|issues|reviews)\b)`)
)

func parseTyped(line string) (typed, bool) {
	m := typedLine().FindStringSubmatch(emphasis().ReplaceAllString(spaces().ReplaceAllString(line, " "), "$1$2"))
	if m == nil {
		return typed{}, false
	}
	return typed{
		bullet: m[1], to: m[2], joiner: strings.Trim(m[3], " "), amount: m[4], unit: m[5],
		memo: wrapped().ReplaceAllString(shown(m[7]), "$1$2"), fenced: m[5]+strings.Trim(m[6], " ") != "",
	}, true
}

// check refuses a line that has a second reading.
func (t typed) check() error {
	switch {
	case strings.ContainsAny(t.bullet, "xX"):
		return errors.New("it is ticked, which may mean to pay it or that it is paid; remove the tick or the line")
	case isNumeric(t.to):
		return fmt.Errorf("%.30q could be an amount; put the recipient first, and write @%.30[1]s for an account", t.to)
	case holdsAmount(t.memo), isNumeric(t.memo), strings.Contains(t.memo, "@"), secondPayment().MatchString(t.memo):
		return fmt.Errorf("%.40q could hold another amount or recipient; write one payment a line, and a number in a memo as #12", t.memo)
	case !t.fenced && measure().MatchString(t.memo):
		return fmt.Errorf("%.40q may not mean an amount of %s; write the amount in digits alone, and a colon before the memo", t.amount+" "+t.memo, t.amount)
	}
	return nil
}

// couldBeHeading reports whether nothing marks the line as a payment, so that
// it has the form of "Round 3" or "Budget: 500".
func (t typed) couldBeHeading() bool {
	return t.bullet == "" && !isMarked(t.to) && (t.joiner == "" || t.joiner == ":")
}

const (
	yearForm  = `20(?:1[5-9]|[2-4]\d)`
	monthForm = `(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)`
	// These words come before a number that counts no coins.
	counterForm = `(?:round|sprint|week|month|quarter|q\d|year|batch|season|epoch|cycle|phase|wave|milestone|part|page|version|release|issue|pr|` +
		`date|export(?:ed)?|generated|report|sheet\d*|table\d*)`
	// These begin a heading, and are unlikely logins.
	headingForm = `(?:` + counterForm + `|budget|pool|total|count|average|balance|remaining|overall|payroll|pay(?:out|ment)s?|rewards?|grants|` +
		`bount(?:y|ies)|winners|contributors|recipients)`
)

var (
	year        = text.Pattern(`^` + yearForm + `$`)
	month       = text.Pattern(`(?i)^` + monthForm + `$`)
	headingWord = text.Pattern(`(?i)^` + headingForm + `:?$`)
	// noAmount matches the numbers in running text that pay nobody: dates, times,
	// references, ordinals and counts.
	noAmount = text.Pattern(`(?i)\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?:\d\d(?::\d\d)?|#\d+|https?://\S+|\bv\d[\d.]*|` +
		`(?:\d\d? )?\b` + monthForm + `\.? (?:\d\d?,? )?` + yearForm + `\b|\b` + yearForm + `(?:-\d\d)?\b|\d+(?:st|nd|rd|th)\b|` +
		`\b(?:` + counterForm + `|budget|pool):? \d[\d,.]*(?: of \d+)?|\d+ (?:people|contributors|recipients|payments|rows)\b`)
	number        = text.Pattern(`(?:^|[^\pL\d])\d`)
	secondPayment = text.Pattern(`[=,;|]\s*\d`)
	// unsettled is a name and what stands in for its amount.
	unsettled = text.Pattern(`(?i)^([\w.-]+)[\s,;:=]+(\?|(tb[adc]|n/a|same|one|two|three|four|five|six|seven|eight|nine|ten|twelve|\w+teen|` +
		`(twen|thir|for|fif|six|seven|eigh|nine)ty|(a )?(hundred|thousand))\b)`)
)

// holdsAmount reports whether running text has a number that could be paid.
func holdsAmount(s string) bool { return number().MatchString(noAmount().ReplaceAllString(s, " ")) }
