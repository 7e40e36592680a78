package zk

import (
	"encoding/base64"
	"strings"
)

// dearmour decodes text that is one block of SSH's or OpenPGP's armour, wrapped
// in any way, and nothing else. It passes over OpenPGP's headers and checksum.
func dearmour(text, label string) ([]byte, bool) {
	text, begins := strings.CutPrefix(text, "-----BEGIN "+label+"-----")
	text, ends := strings.CutSuffix(strings.TrimSpace(text), "-----END "+label+"-----")
	var digits strings.Builder
	for line := range strings.Lines(text) {
		line = strings.TrimSpace(line)
		isHeader := digits.Len() == 0 && strings.Contains(line, ":")
		isChecksum := len(line) == len("=AAAA") && line[0] == '='
		if !strings.HasPrefix(label, "PGP ") || !isHeader && !isChecksum {
			digits.WriteString(line)
		}
	}
	data, err := base64.StdEncoding.DecodeString(digits.String())
	return data, begins && ends && err == nil
}
