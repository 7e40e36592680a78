package books

import (
	"bufio"
	"encoding/csv"
	"math/big"
	"strconv"

	"github.com/gitcoin/gitcoin/internal/text"
)

// A csvRow is one line of the CSV. The explorer writes the same lines, in docs/assets/statement.js.
type csvRow struct {
	date    string
	account string
	kind    string
	with    string
	amount  string
	balance string
	memo    string
	subject string
	number  string
	id      string
	txid    string
}

var csvHeader = []string{
	"date", "account", "kind", "with", "amount", "balance", "unit", "memo", "subject", "number", "transaction", "txid",
}

// fields leaves the numbers as they are, since a minus before digits is no formula.
// An account begins with a letter or a digit, and so is none either.
func (r csvRow) fields(unit string) []string {
	return []string{
		r.date, r.account, r.kind, r.with, r.amount, r.balance,
		text.CSVField(unit), text.CSVField(r.memo), text.CSVField(r.subject), r.number, r.id, r.txid,
	}
}

// writeCSV writes each account in turn: its opening balance, its movements, and
// its closing balance. The closing row has no amount, so that the amounts of an
// account add up to its closing balance.
func writeCSV(out *bufio.Writer, s *Statement) error {
	w := csv.NewWriter(out)
	write := func(r csvRow) { _ = w.Write(r.fields(s.Books.Unit)) } // Error returns what failed
	_ = w.Write(csvHeader)

	for _, b := range s.Balances {
		opening := b.Opening.String()
		write(csvRow{date: Day(s.Period.Since), account: b.Name, kind: "opening", amount: opening, balance: opening})
		balance := new(big.Int).Set(b.Opening)
		for _, place := range b.Movements {
			write(movementRow(s.Movements[place], b.Name, balance))
		}
		write(csvRow{date: Day(s.Period.Until), account: b.Name, kind: "closing", balance: b.Closing().String()})
	}
	for _, note := range s.Notes {
		write(csvRow{date: Day(note.Last), kind: "note", memo: note.Text})
	}
	w.Flush()
	return w.Error()
}

// movementRow returns a movement as one account sees it, and adds it to that account's balance.
func movementRow(m Movement, account string, balance *big.Int) csvRow {
	other, change := m.seenBy(account)
	add(balance, change)
	row := csvRow{
		date:    Day(m.Time),
		account: account,
		kind:    string(m.Kind),
		with:    other,
		amount:  change.String(),
		balance: balance.String(),
		memo:    m.Memo,
		subject: m.Subject,
		id:      m.Reference(),
		txid:    m.Coin.String(),
	}
	if m.Number != 0 {
		row.number = strconv.Itoa(m.Number)
	}
	return row
}

func writeTotalsCSV(out *bufio.Writer, s *Statement, by Grouping) error {
	records := [][]string{{string(by), "received", "paid"}}
	for _, total := range s.totals(by) {
		records = append(records, []string{total.Name, total.Received.String(), total.Paid.String()})
	}
	return csv.NewWriter(out).WriteAll(records)
}
