package round

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	// maxPartBytes leaves a quarter of a slip for its other lines, and for its votes.
	maxPartBytes = txbody.MaxLength * 3 / 4
	// lineOverhead is the most that a slip adds to a payment's name and memo.
	lineOverhead = len("PAY_500:  9007199254740991 \n")
)

// A Part is as much of a list as one slip can pay.
type Part struct {
	// ID is the text for `send --id`.
	ID       string
	Payments []txbody.Payment
	Total    utxo.Amount
	// CSV is a file from which `send --csv` reads exactly the payments.
	CSV string
}

// Parts cuts a list's rows into parts, and returns none if it has no rows.
//
// The first part has the same id however many follow. So a list that has grown
// past one slip cannot pay its first rows again under another id.
func (r Round) Parts(list *List) ([]Part, error) {
	limit := cmp.Or(r.Ledger.Policy.MaxAmount, utxo.MaxAmount)
	var parts []Part
	size := 0
	for _, row := range list.Rows {
		rowSize := len(row.To) + len(row.Memo) + lineOverhead
		last := len(parts) - 1
		if last < 0 || len(parts[last].Payments) == txbody.MaxPayments ||
			size+rowSize > maxPartBytes || parts[last].Total+row.Amount > limit {
			parts = append(parts, Part{ID: r.PartID(len(parts))})
			last++
			size = 0
		}
		parts[last].Payments = append(parts[last].Payments, row.Payment)
		parts[last].Total += row.Amount
		size += rowSize
	}
	for i, part := range parts {
		parts[i].CSV = r.CSV(part.Payments)
		if !r.readsAs(parts[i].CSV, part.Payments) {
			return nil, errors.New("`send` would not read the list as it is meant; please report this")
		}
	}
	return parts, nil
}

// PartID returns the id of the part with an index from 0.
func (r Round) PartID(index int) string { return "round-" + r.Period.String() + PartSuffix(index) }

// PartSuffix returns what tells the id and the file of a part from those of the first.
func PartSuffix(index int) string {
	if index == 0 {
		return ""
	}
	return fmt.Sprintf("-part%d", index+1)
}

// CSV writes payments as a list for `send --csv`.
func (r Round) CSV(payments []txbody.Payment) string {
	var records [][]string
	for _, p := range payments {
		record := []string{p.To, p.Amount.String(), p.Memo}
		// A name such as Total needs an @. No other gets one, since a spreadsheet stumbles over it.
		if !r.readsAs(writeCSV(record), []txbody.Payment{p}) {
			record[0] = "@" + p.To
		}
		records = append(records, record)
	}
	return writeCSV(records...)
}

func writeCSV(records ...[]string) string {
	var b strings.Builder
	header := []string{"recipient", "amount", "memo"}
	_ = csv.NewWriter(&b).WriteAll(append([][]string{header}, records...)) // a Builder takes every write
	return b.String()
}

// readsAs reports whether `send --csv` finds exactly these payments in a file.
func (r Round) readsAs(content string, payments []txbody.Payment) bool {
	list, err := payout.ParseFor(r.Ledger.Policy, textfile.Text{Content: content}, payout.Picks{})
	return err == nil && slices.Equal(list.Payments, payments)
}
