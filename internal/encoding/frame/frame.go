// Package frame joins fields so that no two lists give the same bytes.
package frame

import "strconv"

// Join writes a domain and its fields as netstrings: each is its length in
// bytes, a colon, its text and a comma. The domain keeps what was signed or
// hashed for one purpose from serving another.
func Join(domain string, fields ...string) []byte {
	const marks = len("999:,")
	size := len(domain) + marks
	for _, f := range fields {
		size += len(f) + marks
	}
	b := appendField(make([]byte, 0, size), domain)
	for _, f := range fields {
		b = appendField(b, f)
	}
	return b
}

func appendField(b []byte, field string) []byte {
	b = strconv.AppendInt(b, int64(len(field)), 10)
	b = append(b, ':')
	b = append(b, field...)
	return append(b, ',')
}
