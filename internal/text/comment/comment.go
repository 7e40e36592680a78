// Package comment finds the commands, such as /tip and /thanks, in a comment on
// a forge. It owns the rule for where a command counts. What the words after a
// command mean is its caller's affair.
package comment

import (
	"regexp"
	"strings"
)

var (
	commandLine = regexp.MustCompile(`^ {0,3}/([A-Za-z]+)(?:[\s\pZ]+(.*))?$`)
	mention     = regexp.MustCompile(`(?:^|[^\w/])@([A-Za-z0-9][\w-]*)`)
	// fenceStart matches the line that opens a block of code.
	fenceStart = regexp.MustCompile("^\\s*(?:[-*+] +|\\d+[.)] +)?(`{3,}[^`]*$|~{3,})")
	// rawHTML matches what Markdown hides, or shows as code or a quotation.
	rawHTML = regexp.MustCompile(
		`(?ims)^ {0,3}(?:<!--.*?(?:-->|\z)|<(?:pre|code|blockquote)\b.*?(?:</(?:pre|code|blockquote)>|\z))`)
	// mailQuote matches a line below which some mail clients quote with no mark on each line.
	mailQuote = regexp.MustCompile(`(?i)^(?:_{8,}|-+ ?original message|\*{0,2}from:)`)
)

// Commands returns what follows each /NAME that begins a line of the writer's own
// prose, as against code, a quotation or hidden text. The name's case does not count.
func Commands(body, name string) []string {
	body = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "").Replace(body)
	body = rawHTML.ReplaceAllString(body, "")

	var lines []string
	fence := "" // the marks that opened the block of code that the line is in
	quoting := false
	for line := range strings.SplitSeq(body, "\n") {
		trimmed := strings.TrimSpace(line)
		opening := fenceStart.FindStringSubmatch(line)
		match := commandLine.FindStringSubmatch(line)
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
		case match != nil && !quoting && strings.EqualFold(match[1], name):
			lines = append(lines, match[2])
		}
	}
	return lines
}

// Mentions returns each login that some words mention, without its @. An e-mail
// address mentions nobody.
func Mentions(words string) []string {
	var logins []string
	for _, match := range mention.FindAllStringSubmatch(words, -1) {
		logins = append(logins, match[1])
	}
	return logins
}

// leadingRun returns the first byte of s, as often as s repeats it at its start.
func leadingRun(s string) string {
	n := 0
	for n < len(s) && s[n] == s[0] {
		n++
	}
	return s[:n]
}
