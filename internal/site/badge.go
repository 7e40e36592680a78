package site

import (
	"fmt"
	"unicode/utf8"
)

// badgeSVG has no script, style or link.
const badgeSVG = `<svg xmlns="http://www.w3.org/2000/svg" width="%[5]d" height="20" role="img" aria-label="%[1]s: %[2]s">
<title>%[1]s: %[2]s</title>
<clipPath id="c"><rect width="%[5]d" height="20" rx="4"/></clipPath>
<g clip-path="url(#c)"><rect width="%[5]d" height="20" fill="#f5b53d"/><rect width="%[3]d" height="20" fill="#2b2f45"/></g>
<g font-family="DejaVu Sans Mono,Menlo,Consolas,monospace" font-size="11" text-anchor="middle">
<text x="%[6]d" y="14" fill="#fff">%[1]s</text><text x="%[4]d" y="14" fill="#231a05">%[2]s</text>
</g></svg>
`

func formatBadge(label, value string) []byte {
	// A monospaced font is the one kind whose width is known without measuring.
	// What takes three bytes or more in UTF-8 may be twice as wide.
	width := func(s string) int { return (len(s)+utf8.RuneCountInString(s))/2*20/3 + 14 }
	left, right := width(label), width(value)
	return fmt.Appendf(nil, badgeSVG, xmlText(label), xmlText(value), left, left+right/2, left+right, left/2)
}
