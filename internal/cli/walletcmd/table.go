package walletcmd

import (
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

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
	lines := [][]string{slices.Clone(t.header)}
	widths, right := make([]int, len(t.header)), make([]bool, len(t.header))
	for _, row := range t.rows {
		line := make([]string, len(row))
		for i, cell := range row {
			line[i] = text.Line(fmt.Sprint(cell))
			if amount, ok := cell.(utxo.Amount); ok {
				line[i], right[i] = text.Number(amount), true
			}
		}
		lines = append(lines, line)
	}
	for _, line := range lines {
		for i, cell := range line {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	var b strings.Builder
	for n, line := range lines {
		for i, cell := range line {
			if pad := strings.Repeat(" ", widths[i]-utf8.RuneCountInString(cell)); right[i] {
				line[i] = pad + cell
			} else if i < len(line)-1 {
				line[i] = cell + pad
			}
		}
		joined := strings.TrimRight(strings.Join(line, "  "), " ")
		if n == 0 {
			joined = terminal.PaletteFor(out).Dim(strings.ToUpper(joined))
		}
		b.WriteString(joined + "\n")
	}
	_, err := io.WriteString(out, b.String())
	return err
}

func (t *table) printCSV(out io.Writer) error {
	records := [][]string{t.header}
	for _, row := range t.rows {
		record := make([]string, len(row))
		for i, cell := range row {
			// Where the list separator is a semicolon, a spreadsheet cuts there too.
			parts := strings.Split(fmt.Sprint(cell), ";")
			for j := range parts {
				parts[j] = text.Spreadsheet(parts[j])
			}
			record[i] = strings.Join(parts, ";")
		}
		records = append(records, record)
	}
	return csv.NewWriter(out).WriteAll(records)
}
