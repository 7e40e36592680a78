package books

import (
	"cmp"
	"maps"
	"math/big"
	"slices"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Statement is the books of one account, or of all, over a period.
type Statement struct {
	Books *Books
	// Account is empty in the statement of all accounts.
	Account string
	Period  Period

	// Balances has the one account, or each that held anything in the period, by name.
	Balances []*Balance
	// Movements are those of the period that have one of those accounts as a side.
	Movements []Movement
	// People has what each account received and paid in those movements, with the
	// one that received most first. The statement of one account leaves that account out.
	People []*Total
	// Months has what the statement's accounts received and paid in each month with a movement, oldest first.
	Months []*Total
	// Notes are those that concern the period.
	Notes []Note
}

// A Total sums movements under a name: an account's, or a month's such as 2027-03.
// A coin counts each time that it moves, so no integer of a fixed size holds every sum.
type Total struct {
	Name     string
	Received *big.Int
	Paid     *big.Int
}

// A Balance is one account over a period.
type Balance struct {
	Total
	// Opening is what the account held as the period began.
	Opening *big.Int
	// Movements are the account's own, as places in [Statement.Movements].
	Movements []int
}

// Closing returns what the account held as the period ended.
func (b *Balance) Closing() *big.Int {
	closing := new(big.Int).Add(b.Opening, b.Received)
	return closing.Sub(closing, b.Paid)
}

// Statement returns the statement of an account as [Books.Find] spells it, or of all accounts for "".
func (b *Books) Statement(account string, period Period) *Statement {
	s := &Statement{Books: b, Account: account, Period: period}
	sums := &summer{statement: s, balances: map[string]*Balance{}, people: totals{}, months: totals{}}
	if account != "" {
		sums.balance(account)
	}
	for _, m := range b.Movements {
		switch {
		case !s.covers(m.From) && !s.covers(m.To), period.isAfter(m.Time):
		case period.isBefore(m.Time):
			sums.addEarlier(m)
		default:
			sums.add(m)
		}
	}
	sums.finish()
	for _, note := range b.Notes {
		if !period.isBefore(note.Last) && !period.isAfter(note.First) {
			s.Notes = append(s.Notes, note)
		}
	}
	return s
}

// covers reports whether a side of a movement is one of the statement's own accounts.
func (s *Statement) covers(side string) bool {
	return side != "" && (s.Account == "" || side == s.Account)
}

// seenBy returns the other side of a movement, and by how much it changed an account's balance.
func (m Movement) seenBy(account string) (other string, change utxo.Amount) {
	if m.To == account {
		return m.From, m.Amount
	}
	return m.To, -m.Amount
}

// A summer is the state of one call of [Books.Statement].
type summer struct {
	statement *Statement
	balances  map[string]*Balance
	people    totals
	months    totals
}

func (s *summer) balance(account string) *Balance {
	if s.balances[account] == nil {
		s.balances[account] = &Balance{Total: *newTotal(account), Opening: new(big.Int)}
	}
	return s.balances[account]
}

// addEarlier counts a movement from before the period.
func (s *summer) addEarlier(m Movement) {
	if s.statement.covers(m.From) {
		add(s.balance(m.From).Opening, -m.Amount)
	}
	if s.statement.covers(m.To) {
		add(s.balance(m.To).Opening, m.Amount)
	}
}

// add counts a movement of the period.
func (s *summer) add(m Movement) {
	place := len(s.statement.Movements)
	s.statement.Movements = append(s.statement.Movements, m)
	month := s.months.of(m.Month())

	if s.statement.covers(m.From) {
		payer := s.balance(m.From)
		payer.Movements = append(payer.Movements, place)
		add(payer.Paid, m.Amount)
		add(month.Paid, m.Amount)
	}
	if s.statement.covers(m.To) {
		payee := s.balance(m.To)
		payee.Movements = append(payee.Movements, place)
		add(payee.Received, m.Amount)
		add(month.Received, m.Amount)
	}
	if m.Kind != Genesis {
		add(s.people.of(m.From).Paid, m.Amount)
	}
	add(s.people.of(m.To).Received, m.Amount)
}

// finish puts the sums in the statement, each list in its order.
func (s *summer) finish() {
	st := s.statement
	for _, b := range s.balances {
		if b.Name == st.Account || b.Opening.Sign() != 0 || len(b.Movements) > 0 {
			st.Balances = append(st.Balances, b)
		}
	}
	slices.SortFunc(st.Balances, func(a, b *Balance) int { return compareNames(a.Name, b.Name) })

	delete(s.people, st.Account)
	st.People = slices.SortedFunc(maps.Values(s.people), func(a, b *Total) int {
		return cmp.Or(b.Received.Cmp(a.Received), b.Paid.Cmp(a.Paid), compareNames(a.Name, b.Name))
	})
	st.Months = slices.SortedFunc(maps.Values(s.months), func(a, b *Total) int { return cmp.Compare(a.Name, b.Name) })
}

func compareNames(a, b string) int { return cmp.Compare(ledger.Fold(a), ledger.Fold(b)) }

// totals are by name.
type totals map[string]*Total

func (t totals) of(name string) *Total {
	if t[name] == nil {
		t[name] = newTotal(name)
	}
	return t[name]
}

func newTotal(name string) *Total {
	return &Total{Name: name, Received: new(big.Int), Paid: new(big.Int)}
}

func add(sum *big.Int, amount utxo.Amount) { sum.Add(sum, big.NewInt(int64(amount))) }
