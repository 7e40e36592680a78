package tip

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text/comment"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var (
	// scaling matches a word that would make the number before it another amount.
	scaling = regexp.MustCompile(`(?i)^(?:[\pN\p{Sc}%+*/×]|[.,]\pN|(?:[kmx]|hundred|thousand|million|billion|` +
		`grand|percent|usd[ct]?|eur|gbp|btc|eth|(?:dollar|euro|cent|buck)s?)\PL*$)`)
)

// A command is what a /tip asks for, as it was typed.
type command struct {
	// to is empty for the thread's author.
	to     string
	amount string
}

// readCommand reads "@bob 50 why", "50 @bob why" or "50 why". Symbol is the ledger's,
// and author is the thread's. Its errors repeat nothing of the comment.
func readCommand(line, symbol, author string) (command, error) {
	rest := &wordReader{words: strings.Fields(line)}
	to, named := rest.takeName()
	amount, err := rest.takeAmount(symbol)
	if err != nil {
		return command{}, err
	}

	// This says that the line names someone else, with no @.
	toOther := false
	if !named {
		saidTo := rest.skip("to")
		to, named = rest.takeName()
		toOther = saidTo && !strings.EqualFold(rest.peek(), author) || slices.ContainsFunc(rest.words, utxo.IsFund)
	}
	rest.skip("and")
	switch {
	case strings.HasPrefix(amount, "@"), strings.HasPrefix(rest.peek(), "@"):
		return command{}, errors.New("a tip is for one person")
	case !named && (toOther || mentionsOther(rest.words, author)):
		return command{}, errors.New("it could be for this thread's author, or for someone whom it names")
	case named && utxo.CheckOwner(to) != nil:
		return command{}, errors.New("its recipient is no login")
	}
	return command{to: to, amount: amount}, nil
}

// readPledge reads "100 why", and returns the amount as it was typed. Its errors
// repeat nothing of the comment.
func readPledge(line, symbol string) (amount string, err error) {
	rest := &wordReader{words: strings.Fields(line)}
	if _, named := rest.takeName(); named {
		return "", errors.New("a bounty is for whoever solves the issue, and names nobody")
	}
	return rest.takeAmount(symbol)
}

// trimSymbol makes "50" of "50pts".
func trimSymbol(amount, symbol string) string {
	end := len(amount) - len(symbol)
	if end > 0 && strings.EqualFold(amount[end:], symbol) {
		return amount[:end]
	}
	return amount
}

func mentionsOther(words []string, author string) bool {
	for _, login := range comment.Mentions(strings.Join(words, " ")) {
		if !strings.EqualFold(login, author) {
			return true
		}
	}
	return false
}

// A wordReader has the words of a line that are still to be read.
type wordReader struct{ words []string }

// peek returns the next word without the punctuation that ends it, or "" at the end.
func (r *wordReader) peek() string {
	if len(r.words) == 0 {
		return ""
	}
	return strings.TrimRight(r.words[0], ".,:;!")
}

// take returns what peek does, and moves on. There must be a next word.
func (r *wordReader) take() string {
	word := r.peek()
	r.words = r.words[1:]
	return word
}

// skip moves on, and returns true, if the next word is this one in any case.
func (r *wordReader) skip(word string) bool {
	if len(r.words) == 0 || !strings.EqualFold(r.peek(), word) {
		return false
	}
	r.take()
	return true
}

// takeName takes the next word if it is a fund or an @login, and returns it with no @.
func (r *wordReader) takeName() (name string, ok bool) {
	name, isLogin := strings.CutPrefix(r.peek(), "@")
	if !isLogin && !utxo.IsFund(name) {
		return "", false
	}
	r.take()
	return name, true
}

// takeAmount takes the next word as an amount, with any symbol that follows it.
func (r *wordReader) takeAmount(symbol string) (string, error) {
	if len(r.words) == 0 {
		return "", errors.New("it names no amount")
	}
	amount := trimSymbol(r.take(), symbol)
	r.skip(symbol)
	if len(r.words) > 0 && scaling.MatchString(r.words[0]) {
		return "", errors.New("the amount could be read in more than one way")
	}
	r.skip(utxo.Unit)
	return amount, nil
}
