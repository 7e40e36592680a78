package round

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text/comment"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A thanksLine is one /thanks. It has either logins, or the reason why it does not count.
type thanksLine struct {
	logins []string
	void   string
}

// readThanks returns each /thanks of a comment's own prose.
func (r Round) readThanks(c forge.LinkedComment) []thanksLine {
	var lines []thanksLine
	for _, words := range comment.Commands(c.Body, "thanks") {
		logins, err := thankedIn(words)
		switch {
		case c.ByBot || !isPerson(c.Author):
			lines = append(lines, thanksLine{void: "its writer is a bot, or is gone"})
		case !r.isAmong(r.Plan.Thanks.Members, c.Author):
			lines = append(lines, thanksLine{void: c.Author.Login + " is not a member"})
		case c.Edited:
			// Whoever may write to the repository can edit anyone's comment.
			lines = append(lines, thanksLine{void: "the comment was edited"})
		case err != nil:
			lines = append(lines, thanksLine{void: err.Error()})
		default:
			lines = append(lines, thanksLine{logins: logins})
		}
	}
	return lines
}

// thankedIn reads "@bob why" or "@bob, @carol and @dave why". Its errors repeat none of the words.
func thankedIn(line string) ([]string, error) {
	var logins []string
	words := strings.Fields(line)
	for ; len(words) > 0; words = words[1:] {
		if len(logins) > 0 && (strings.EqualFold(words[0], "and") || words[0] == "&") {
			continue
		}
		login, isMention := strings.CutPrefix(strings.TrimRight(words[0], ".,:;!"), "@")
		if !isMention {
			break
		}
		if utxo.CheckName(login) != nil {
			return nil, errors.New("it has an @ that is followed by no login")
		}
		logins = append(logins, login)
	}
	if len(logins) == 0 {
		return nil, errors.New("it does not begin with an @login")
	}
	for _, mentioned := range comment.Mentions(strings.Join(words, " ")) {
		if !slices.ContainsFunc(logins, func(login string) bool { return ledger.SameName(login, mentioned) }) {
			return nil, errors.New("it mentions someone else later on, who may or may not be thanked")
		}
	}
	return logins, nil
}

func (b *builder) addThanks() {
	plan := b.Plan.Thanks
	thanked := b.thankedByGiver()
	earned := earnings{}
	for _, giver := range slices.Sorted(maps.Keys(thanked)) {
		payees := thanked[giver]
		for i, to := range payees {
			amount := share(plan.Budget, len(payees), i)
			if amount == 0 {
				b.skip(giver+" thanking "+to.name, "the budget is too small to reach them")
				continue
			}
			reason := fmt.Sprintf("%s (%d)", giver, amount)
			switch {
			case !isPair(thanked, giver):
			case plan.HoldPairs:
				to.obstacle = fmt.Sprintf("%s and %s only thanked each other", to.name, giver)
			default:
				reason = fmt.Sprintf("%s (%d; they only thanked each other)", giver, amount)
			}
			earned.add(to, amount, reason)
		}
	}
	b.add(earned.rows("Thanks in "+b.Period.String(), 0))
}

// share returns the part of a budget for the i-th of n people. The parts add up
// to the budget, and the first people get what does not divide.
func share(budget utxo.Amount, n, i int) utxo.Amount {
	part := budget / utxo.Amount(n)
	if utxo.Amount(i) < budget%utxo.Amount(n) {
		part++
	}
	return part
}

// isPair reports whether a giver thanked one person alone, who thanked nobody but the giver.
func isPair(thanked map[string][]payee, giver string) bool {
	if len(thanked[giver]) != 1 {
		return false
	}
	back := thanked[thanked[giver][0].name]
	return len(back) == 1 && back[0].name == giver
}

// thankedByGiver returns whom each member has thanked, by the ledger's names.
// Each payee stands once, at the place of their first thanks.
func (b *builder) thankedByGiver() map[string][]payee {
	comments := slices.Clone(b.listings.Comments)
	slices.SortFunc(comments, func(x, y forge.LinkedComment) int {
		return cmp.Or(x.Created.Compare(y.Created), cmp.Compare(x.ID, y.ID))
	})
	thanked := map[string][]payee{}
	for _, c := range comments {
		for _, line := range b.readThanks(c) {
			if line.void != "" {
				b.skip(c.URL, line.void)
				continue
			}
			giver := b.payeeOf(c.Author).name
			for _, login := range line.logins {
				to, exists := b.payeeMentioned(login)
				switch {
				case !exists:
					b.skip(c.URL, "nobody has the login "+login)
				case ledger.SameName(to.name, giver):
					b.skip(c.URL, "nobody can thank themselves")
				case !slices.Contains(thanked[giver], to):
					thanked[giver] = append(thanked[giver], to)
				}
			}
		}
	}
	return thanked
}

// payeeMentioned returns whom an @login means: its account of today, or else the holder who had it.
func (b *builder) payeeMentioned(login string) (to payee, exists bool) {
	u, taken := b.accountOf(login)
	if !taken {
		return b.payeeOnLedger(login), b.onLedger(login)
	}
	to = b.payeeOf(u)
	if b.onLedger(login) && !ledger.SameName(to.name, login) {
		// The login has gone from one holder to another, perhaps since the comment.
		return b.payeeOnLedger(login), true
	}
	return to, true
}
