package ledger

import (
	"crypto/sha256"
	"encoding/hex"
	"regexp"
	"strings"
)

// addressForm matches a web address with no password, no space and no markup.
// Its parts are the scheme, the host and the rest.
var addressForm = regexp.MustCompile(`^(https?)://([A-Za-z0-9.-]+(?::[0-9]+)?)([/?#][\w.~:/?#@!$&+,;=%-]*)?$`)

// IsLink reports whether a bounty's subject may be shown as a link: it is an
// https address, or one on the ledger's own host. That is the host of the
// policy's home, or else the one given. Any other subject stays text.
func (p Policy) IsLink(subject, host string) bool {
	parts := addressForm.FindStringSubmatch(subject)
	if parts == nil {
		return false
	}
	if p.Home != "" {
		host = p.Host()
	}
	return parts[1] == "https" || SameName(parts[2], host)
}

// SameSubject reports whether two subjects name one thing. ASCII letter case does
// not count, and nor does an address's fragment or final slash.
func SameSubject(a, b string) bool { return PlainSubject(a) == PlainSubject(b) }

// PlainSubject returns the form in which subjects are compared.
func PlainSubject(subject string) string {
	subject = Fold(strings.TrimSpace(subject))
	if !addressForm.MatchString(subject) {
		return subject
	}
	address, _, _ := strings.Cut(subject, "#")
	return strings.TrimRight(address, "/")
}

// SubjectKey returns the 32 digits that name a subject among a site's files, such as its badge.
func SubjectKey(subject string) string {
	sum := sha256.Sum256([]byte(PlainSubject(subject)))
	return hex.EncodeToString(sum[:16])
}
