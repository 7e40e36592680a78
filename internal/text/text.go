// Package text shows a stranger's words so that they stay words: in a terminal
// or a workflow's log, in a comment, and in a spreadsheet.
package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// Line makes s safe as part of one line of a terminal or a workflow's log.
// What could move the cursor, reorder the line or start a workflow command is
// shown as an escape.
func Line(s string) string {
	// The runner obeys "##[" anywhere in a line, and "::" at its start.
	s = strings.ReplaceAll(escape(s, ""), "##[", `##\[`)
	if strings.HasPrefix(strings.TrimSpace(s), "::") {
		return `\` + s
	}
	return s
}

// JSON does for an encoded document what [Line] does, and keeps its meaning.
func JSON(document string) string {
	return strings.ReplaceAll(escape(document, "\n"), "##[", `##\u005b`)
}

func escape(s, keep string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) && !strings.ContainsRune(keep, r) {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Code makes s one code span of GitHub's Markdown, in which nothing mentions,
// links or formats. In a table, use [Cell].
func Code(s string) string {
	s = Line(s)
	fence := "`"
	for strings.Contains(s, fence) {
		fence += "`"
	}
	// GitHub gives up on spans with very long fences, and shows their content raw.
	if len(fence) > 8 {
		s, fence = strings.ReplaceAll(s, "`", "'"), "`"
	}
	if s == "" || fence != "`" {
		s = " " + s + " "
	}
	return fence + s + fence
}

// Cell is [Code] for a table, where a bar ends the cell even inside a span.
func Cell(s string) string { return Code(strings.ReplaceAll(s, "|", "¦")) }

// Spreadsheet keeps a CSV field from being run as a formula.
func Spreadsheet(s string) string {
	if s = Line(s); strings.IndexAny(strings.TrimSpace(s), "=+-@＝＋－＠") == 0 {
		return "'" + s
	}
	return s
}

// CSVField is [Spreadsheet] for a field that may not stay whole: where the list
// separator is a semicolon, a spreadsheet cuts there too.
func CSVField(s string) string {
	parts := strings.Split(s, ";")
	for i := range parts {
		parts[i] = Spreadsheet(parts[i])
	}
	return strings.Join(parts, ";")
}

// Cut shortens s to at most n characters, and marks where it did.
func Cut(s string, n int) string {
	if runes := []rune(s); len(runes) > n {
		return string(runes[:n-1]) + "…"
	}
	return s
}

// Number writes n with commas between thousands.
func Number[T ~int | ~int64](n T) string { return Thousands(strconv.FormatInt(int64(n), 10)) }

// Thousands is [Number] for an integer of any size, in decimal digits.
func Thousands(s string) string {
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count writes a number and its noun, which must take an s in the plural.
func Count[T ~int | ~int64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}
