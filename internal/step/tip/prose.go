package tip

import (
	"regexp"
	"strings"
)

var (
	tipLine = regexp.MustCompile(`(?i)^ {0,3}/tip(?:[\s\pZ]+(.*))?$`)
	// fenceStart matches the line that opens a block of code.
	fenceStart = regexp.MustCompile("^\\s*(?:[-*+] +|\\d+[.)] +)?(`{3,}[^`]*$|~{3,})")
	// rawHTML matches what Markdown hides, or shows as code or a quotation.
	rawHTML = regexp.MustCompile(
		`(?ims)^ {0,3}(?:<!--.*?(?:-->|\z)|<(?:pre|code|blockquote)\b.*?(?:</(?:pre|code|blockquote)>|\z))`)
	// mailQuote matches a line below which some mail clients quote with no mark on each line.
	mailQuote = regexp.MustCompile(`(?i)^(?:_{8,}|-+ ?original message|\*{0,2}from:)`)
)

// tipLines returns what follows each /tip that begins a line of the writer's own
// prose, as against code, a quotation or hidden text.
func tipLines(body string) []string {
	body = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "").Replace(body)
	body = rawHTML.ReplaceAllString(body, "")

	var lines []string
	fence := "" // the marks that opened the block of code that the line is in
	quoting := false
	for line := range strings.SplitSeq(body, "\n") {
		trimmed := strings.TrimSpace(line)
		opening := fenceStart.FindStringSubmatch(line)
		match := tipLine.FindStringSubmatch(line)
		switch {
		case fence != "":
			if leadingRun(trimmed) == trimmed && strings.HasPrefix(trimmed, fence) {
				fence = ""
			}
		case opening != nil:
			fence = leadingRun(opening[1])
			quoting = false
		case mailQuote.MatchString(trimmed):
			return lines
		case trimmed == "":
			quoting = false
		case trimmed[0] == '>':
			quoting = true // up to the next blank line
		case match != nil && !quoting:
			lines = append(lines, match[1])
		}
	}
	return lines
}

// leadingRun returns the first byte of s, as often as s repeats it at its start.
func leadingRun(s string) string {
	n := 0
	for n < len(s) && s[n] == s[0] {
		n++
	}
	return s[:n]
}
