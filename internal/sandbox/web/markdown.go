package web

import (
	"html"
	"html/template"
	"regexp"
	"strings"
)

var (
	hidden = regexp.MustCompile(`(?m)^<!--.*-->$`)
	ruler  = regexp.MustCompile(`^[ |:-]+$`)
	field  = regexp.MustCompile(`^[A-Z][A-Z_\d]+: `) // of a slip, or of a pull request's body
	// A span is bold, a link, a bare address or a mention, or else the start of code.
	// An image is shown as a link to it.
	span = regexp.MustCompile("`+" + `|\*\*(.+?)\*\*|!?\[([^\]]+)\]\((https?://[^\s)]+)\)|(https?://[^\s<>]*[^\s<>.,:;)])|\B(@[\w-]+)`)
)

// markdown renders the little of it that the workflows write. Only [inline]
// and [block] pass text on, and both escape it.
func markdown(source string) template.HTML {
	var b strings.Builder
	lines := strings.Split(hidden.ReplaceAllString(source, ""), "\n")
	// take removes the lines at the front that belong together.
	take := func(belongs func(string) bool) (run []string) {
		for len(lines) > 0 && belongs(lines[0]) {
			run, lines = append(run, lines[0]), lines[1:]
		}
		return run
	}
	isFence := func(line string) bool { return strings.HasPrefix(line, "```") && strings.Count(line, "`") == 3 }
	for len(lines) > 0 {
		line := lines[0]
		switch lines = lines[1:]; {
		case isFence(line):
			code := take(func(line string) bool { return !isFence(line) })
			lines = lines[min(1, len(lines)):]
			b.WriteString(block(code))
		case field.MatchString(line):
			b.WriteString(block(append([]string{line}, take(field.MatchString)...)))
		case strings.HasPrefix(line, "| "):
			b.WriteString("<table>" + row("th", line))
			for _, line := range take(func(line string) bool { return strings.HasPrefix(line, "|") }) {
				b.WriteString(row("td", line))
			}
			b.WriteString("</table>")
		case strings.HasPrefix(line, "- "):
			b.WriteString("<ul><li>" + inline(line[len("- "):]) + "</li></ul>")
		case strings.HasPrefix(line, "### "):
			b.WriteString("<h2>" + inline(line[len("### "):]) + "</h2>")
		case strings.TrimSpace(line) != "":
			b.WriteString("<p>" + inline(line) + "</p>")
		}
	}
	return template.HTML(b.String()) //nolint:gosec // all text in it is escaped
}

func block(lines []string) string {
	return "<pre>" + html.EscapeString(strings.Join(lines, "\n")) + "</pre>"
}

func row(tag, line string) string {
	if ruler.MatchString(line) {
		return ""
	}
	var b strings.Builder
	for cell := range strings.SplitSeq(strings.Trim(line, "|"), "|") {
		b.WriteString("<" + tag + ">" + inline(strings.TrimSpace(cell)) + "</" + tag + ">")
	}
	return "<tr>" + b.String() + "</tr>"
}

func inline(s string) string {
	var b strings.Builder
	for {
		m := span.FindStringSubmatch(s)
		if m == nil {
			return b.String() + html.EscapeString(s)
		}
		at := span.FindStringIndex(s)
		b.WriteString(html.EscapeString(s[:at[0]]))
		s = s[at[1]:]
		switch bold, label, target, address, mention := m[1], m[2], m[3], m[4], m[5]; {
		case bold != "":
			b.WriteString("<strong>" + inline(bold) + "</strong>")
		case target != "":
			b.WriteString(`<a href="` + html.EscapeString(target) + `">` + html.EscapeString(label) + "</a>")
		case address != "":
			b.WriteString(`<a href="` + html.EscapeString(address) + `">` + html.EscapeString(address) + "</a>")
		case mention != "":
			b.WriteString("<strong>" + html.EscapeString(mention) + "</strong>")
		default:
			if code, rest, closed := strings.Cut(s, m[0]); closed {
				b.WriteString("<code>" + html.EscapeString(strings.TrimSpace(code)) + "</code>")
				s = rest
			} else {
				b.WriteString(m[0])
			}
		}
	}
}
