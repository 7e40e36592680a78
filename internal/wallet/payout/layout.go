package payout

import (
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/text"
)

// A layout says which column holds what.
type layout struct {
	at    [3]int // by role, and -1 for none
	width int
	known bool // the header has the usual names
}

// findLayout gives each role its column: the one that was picked, or else the
// only one that it could be. With no header, header is nil.
func findLayout(header []string, all columns, picks Picks) (layout, error) {
	l := layout{at: [3]int{-1, -1, -1}, width: max(len(header), 3), known: isPlainHeader(header)}
	if l.known {
		l.width = len(header)
	}
	for role, pick := range picks {
		if pick == "" || Role(role) == Memo && pick == NoMemo {
			continue
		}
		found := all.picked(pick)
		switch {
		case len(found) != 1:
			return l, all.ask(Role(role), "%.40q does not name one column for the %s, of these", pick, Role(role))
		case slices.Contains(l.at[:], found[0].index):
			return l, all.ask(Role(role), "column %d is picked twice; the %s needs another of these", found[0].index+1, Role(role))
		}
		if l.at[role] = found[0].index; header == nil {
			l.width = max(l.width, len(all))
		}
	}
	candidates := l.byPlace
	if header != nil {
		candidates = l.byName
	}
	for _, role := range []Role{Amount, Recipient, Memo} {
		if picks[role] != "" {
			continue
		}
		free := all.where(func(c column) bool { return !slices.Contains(l.at[:], c.index) })
		switch found := candidates(role, free); {
		case len(found) == 1:
			l.at[role] = found[0].index
		case len(found) > 1:
			return l, found.ask(role, "%d columns could each be the %s", len(found), role)
		case role != Memo:
			names := [...]string{Recipient: "recipient, login or to", Amount: "amount or GTC"}
			return l, free.ask(role, "no column is named as the %s (%s would do), of these", role, names[role])
		}
	}
	return l, nil
}

// byPlace returns the candidates for a role in a list with no header, which is
// recipient, amount and memo unless its cells speak against that.
func (l *layout) byPlace(role Role, free columns) columns {
	own := free.where(func(c column) bool { return c.index == int(role) })
	numbers := free.where(func(c column) bool {
		return c.most(func(cell string) bool { return isNumeric(cell) && len(cell) <= longestAmount })
	})
	switch {
	case role == Memo && (l.at[Recipient] != 0 || l.at[Amount] != 1):
		return nil
	case role == Recipient && l.at[Amount] != 1:
		return free.withLogins()
	case role == Recipient && len(own) == 1 && !own[0].some(isMarked):
		return append(own, free.where(func(c column) bool { return c.index > 0 && c.most(isMarked) })...)
	case role != Amount, len(numbers) == 0:
		return own
	case len(own.withNumbers()) > 0:
		return append(own, numbers.where(func(c column) bool { return c.index > 1 })...)
	case len(numbers) == 1 && len(free) > 2:
		return nil
	}
	return numbers
}

// byName returns the candidates for a role under a header.
func (l *layout) byName(role Role, free columns) columns {
	switch role {
	case Amount:
		return amounts(free)
	case Recipient:
		return l.recipients(free)
	case Memo:
	}
	if named := free.named(memoNames); len(named) > 0 || len(free) != 1 || l.at != [3]int{0, 1, -1} {
		return named
	}
	// Under names that are unknown, the plain order holds.
	return free.where(func(c column) bool {
		return !l.known && !otherWords.within(c.name) && !recipientWords.within(c.name) && !c.most(isNumeric)
	})
}

// amounts never passes over a column of numbers for another, unless the name of
// one says that it is the amount, or that of the other says that it is not.
func amounts(free columns) columns {
	sure := len(free.named(amountNames)) > 0
	unlabelled := free.where(func(c column) bool {
		return !namesLabel(c.name) && !memoNames.has(c.name) && !recipientNames.has(c.name)
	})
	worded := func(c column) bool { return amountWords.within(c.name) && !otherWords.within(c.name) }
	// A column that is called Reward stays in the running with "TBD" in it, unless another such has numbers.
	settled := sure || len(unlabelled.withNumbers().where(worded)) > 0
	found := unlabelled.where(func(c column) bool {
		switch counts := c.some(isNumeric) || c.most(quantity().MatchString); {
		case amountNames.has(c.name), quantityNames.has(c.name):
			return true
		case sure:
			return counts && worded(c) && !currencyWords.within(c.name)
		default:
			return counts || !settled && worded(c)
		}
	})
	if len(found) == 1 && found[0].name == "" {
		return nil
	}
	return found
}

// quantity matches an amount with a unit that is not known, such as "50 coins".
var quantity = text.Pattern(`^\d[\d.,]* \pL+$`)

func (l *layout) recipients(free columns) columns {
	logins := free.withLogins().where(func(c column) bool { return !otherWords.within(c.name) && !memoNames.has(c.name) })
	// A "GitHub ID" may as well be the account's number.
	found := append(free.named(recipientNames), logins.named(profileNames)...)
	if len(found) == 0 {
		found = free.where(func(c column) bool {
			return personNames.has(c.name) || slices.ContainsFunc(logins, func(other column) bool { return other.index == c.index }) &&
				(recipientWords.within(c.name) || c.most(isMarked))
		})
	}
	if len(found) == 0 {
		if found = logins; len(found) == 2 && len(free) == 2 && found[0].index == 0 && l.at[Amount] == 1 {
			return found[:1] // the plain order
		}
	}
	// A login and the address of its profile are one reading.
	return slices.CompactFunc(found, func(a, b column) bool { return slices.EqualFunc(a.cells, b.cells, sameLogin) })
}

func sameLogin(a, b string) bool {
	one, err := ParseOwner(a)
	other, _ := ParseOwner(b)
	return err == nil && ledger.SameName(one, other)
}
