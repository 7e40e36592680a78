package walletcmd

import (
	"encoding/csv"
	"fmt"
	"io"
	"strings"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/terminal"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A table is rows for a terminal or a spreadsheet. Either way, its text stays text.
type table struct {
	header []string
	rows   [][]any
}

func (t *table) add(cells ...any) { t.rows = append(t.rows, cells) }

// print aligns the columns, and amounts to the right.
func (t *table) print(out io.Writer) error {
	rows := [][]string{t.header}
	right := make([]bool, len(t.header))
	for _, cells := range t.rows {
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = fmt.Sprint(cell)
			if amount, ok := cell.(utxo.Amount); ok {
				row[i] = text.Number(amount)
				right[i] = true
			}
		}
		rows = append(rows, row)
	}
	lines := text.Columns(rows, right)
	lines[0] = terminal.PaletteFor(out).Dim(strings.ToUpper(lines[0]))
	_, err := fmt.Fprintln(out, strings.Join(lines, "\n"))
	return err
}

func (t *table) printCSV(out io.Writer) error {
	records := [][]string{t.header}
	for _, row := range t.rows {
		record := make([]string, len(row))
		for i, cell := range row {
			record[i] = text.CSVField(fmt.Sprint(cell))
		}
		records = append(records, record)
	}
	return csv.NewWriter(out).WriteAll(records)
}
