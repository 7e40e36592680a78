package text

import (
	"strings"
	"unicode/utf8"
)

// Columns returns a line for each row, with its cells aligned and as safe as
// [Line] makes them. Right says of each column whether it is set to the right.
func Columns(rows [][]string, right []bool) []string {
	widths := make([]int, len(right))
	safe := make([][]string, len(rows))
	for n, row := range rows {
		for i, cell := range row {
			cell = Line(cell)
			safe[n] = append(safe[n], cell)
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
		}
	}
	lines := make([]string, len(rows))
	for n, row := range safe {
		for i, cell := range row {
			pad := widths[i] - utf8.RuneCountInString(cell)
			switch {
			case right[i]:
				row[i] = strings.Repeat(" ", pad) + cell
			case i < len(row)-1:
				row[i] = cell + strings.Repeat(" ", pad)
			}
		}
		lines[n] = strings.TrimRight(strings.Join(row, "  "), " ")
	}
	return lines
}
