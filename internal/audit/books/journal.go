package books

import (
	"bufio"
	"cmp"
	"fmt"
	"math/big"
	"time"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A journal is a statement in double entry, as hledger and Beancount both take it.
type journal struct {
	// accounts has every account of a posting, in the order of first use.
	accounts     []journalAccount
	transactions []transaction
	// closing has the balance of each of the statement's accounts after the last transaction.
	closing []posting
}

// A journalAccount is a path such as assets, holders, alice. The group keeps a
// login from being the parent or the twin of a fund.
type journalAccount struct {
	class string
	// group and name are empty in an account of equity, which has a purpose.
	group   string
	name    string
	purpose string
}

// The accounts that balance what has no payer.
var (
	genesisEquity = journalAccount{class: "equity", purpose: "genesis"}
	openingEquity = journalAccount{class: "equity", purpose: "opening-balances"}
)

// A transaction has postings that add up to zero.
type transaction struct {
	date time.Time
	// title is made of names and our own words. Memo is a stranger's text.
	title string
	memo  string
	// reference is as [Movement.Reference].
	reference string
	postings  []posting
}

type posting struct {
	account journalAccount
	amount  *big.Int
}

// journalOf takes the statement's own accounts for assets. In the statement of
// one account, the other sides are income and expenses.
func journalOf(s *Statement) *journal {
	j := new(journal)
	opening := transaction{date: s.Period.Since, title: "opening balances"}
	total := new(big.Int)
	for _, b := range s.Balances {
		account := accountIn("assets", b.Name)
		j.closing = append(j.closing, posting{account, b.Closing()})
		if b.Opening.Sign() != 0 {
			opening.postings = append(opening.postings, posting{account, b.Opening})
			total.Sub(total, b.Opening)
		}
	}
	if len(opening.postings) > 0 {
		opening.postings = append(opening.postings, posting{openingEquity, total})
		j.transactions = append(j.transactions, opening)
	}
	for _, m := range s.Movements {
		j.transactions = append(j.transactions, transactionOf(s, m))
	}

	seen := map[journalAccount]bool{}
	for _, t := range j.transactions {
		for _, p := range t.postings {
			if !seen[p.account] {
				seen[p.account] = true
				j.accounts = append(j.accounts, p.account)
			}
		}
	}
	return j
}

func transactionOf(s *Statement, m Movement) transaction {
	to := accountIn("expenses", m.To)
	if s.covers(m.To) {
		to = accountIn("assets", m.To)
	}
	from := accountIn("income", m.From)
	if s.covers(m.From) {
		from = accountIn("assets", m.From)
	}
	title := fmt.Sprintf("%s from %s to %s", m.Kind, utxo.ShortOwner(m.From), utxo.ShortOwner(m.To))
	if m.Kind == Genesis {
		from = genesisEquity
		title = "genesis share of " + m.To
	}
	return transaction{
		date:      m.Time,
		title:     title,
		memo:      cmp.Or(m.Memo, m.Subject),
		reference: m.Reference(),
		postings:  []posting{{to, big.NewInt(int64(m.Amount))}, {from, big.NewInt(-int64(m.Amount))}},
	}
}

func accountIn(class, name string) journalAccount {
	group := "holders"
	switch {
	case utxo.IsFund(name):
		group = "funds"
	case utxo.IsBounty(name):
		group = "bounties"
	}
	return journalAccount{class: class, group: group, name: name}
}

// lastDate returns that of the last transaction. There must be one.
func (j *journal) lastDate() time.Time { return j.transactions[len(j.transactions)-1].date }

// writeComments writes what a statement covers, and its notes. Both programs skip such lines whole.
func writeComments(out *bufio.Writer, s *Statement) {
	lines := s.heading()
	for _, note := range s.Notes {
		lines = append(lines, note.Text)
	}
	for _, line := range lines {
		fmt.Fprintf(out, "; %s\n", text.Line(line))
	}
}
