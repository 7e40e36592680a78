package books

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math/big"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// These types are the JSON of a statement, whose names are stable.
type (
	jsonStatement struct {
		Ledger    string         `json:"ledger,omitempty"`
		Unit      string         `json:"unit"`
		Block     object.ID      `json:"block"`
		Account   string         `json:"account,omitempty"`
		Since     string         `json:"since,omitempty"`
		Until     string         `json:"until,omitempty"`
		Balances  []jsonBalance  `json:"balances"`
		Movements []jsonMovement `json:"movements"`
		People    []jsonTotal    `json:"by_person"`
		Months    []jsonTotal    `json:"by_month"`
		Notes     []string       `json:"notes"`
	}
	jsonBalance struct {
		Account  string   `json:"account"`
		Opening  *big.Int `json:"opening"`
		Received *big.Int `json:"received"`
		Paid     *big.Int `json:"paid"`
		Closing  *big.Int `json:"closing"`
	}
	jsonMovement struct {
		Time     string      `json:"time"`
		Kind     Kind        `json:"kind"`
		From     string      `json:"from,omitempty"`
		To       string      `json:"to"`
		Amount   utxo.Amount `json:"amount"`
		Memo     string      `json:"memo,omitempty"`
		Subject  string      `json:"subject,omitempty"`
		Proposal utxo.Hash   `json:"proposal_id,omitzero"`
		Number   int         `json:"number,omitzero"`
		Coin     utxo.Hash   `json:"txid"`
		Block    object.ID   `json:"block"`
	}
	// A jsonTotal has an account or a month.
	jsonTotal struct {
		Account  string   `json:"account,omitempty"`
		Month    string   `json:"month,omitempty"`
		Received *big.Int `json:"received"`
		Paid     *big.Int `json:"paid"`
	}
)

func writeJSON(out *bufio.Writer, s *Statement) error {
	data, err := json.MarshalIndent(documentOf(s), "", "  ")
	if err != nil {
		return err
	}
	fmt.Fprintln(out, text.JSON(string(data)))
	return nil
}

// documentOf gives an empty list as one, and never as null.
func documentOf(s *Statement) jsonStatement {
	d := jsonStatement{
		Ledger:    s.Books.Name,
		Unit:      s.Books.Unit,
		Block:     s.Books.Block,
		Account:   s.Account,
		Since:     Day(s.Period.Since),
		Until:     Day(s.Period.Until),
		Balances:  []jsonBalance{},
		Movements: []jsonMovement{},
		People:    []jsonTotal{},
		Months:    []jsonTotal{},
		Notes:     []string{},
	}
	for _, b := range s.Balances {
		d.Balances = append(d.Balances, jsonBalance{
			Account:  b.Name,
			Opening:  b.Opening,
			Received: b.Received,
			Paid:     b.Paid,
			Closing:  b.Closing(),
		})
	}
	for _, m := range s.Movements {
		d.Movements = append(d.Movements, jsonMovement{
			Time:     m.Time.Format(time.RFC3339),
			Kind:     m.Kind,
			From:     m.From,
			To:       m.To,
			Amount:   m.Amount,
			Memo:     m.Memo,
			Subject:  m.Subject,
			Proposal: m.Proposal,
			Number:   m.Number,
			Coin:     m.Coin,
			Block:    m.Block,
		})
	}
	for _, t := range s.People {
		d.People = append(d.People, jsonTotal{Account: t.Name, Received: t.Received, Paid: t.Paid})
	}
	for _, t := range s.Months {
		d.Months = append(d.Months, jsonTotal{Month: t.Name, Received: t.Received, Paid: t.Paid})
	}
	for _, note := range s.Notes {
		d.Notes = append(d.Notes, note.Text)
	}
	return d
}
