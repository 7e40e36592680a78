package textfile

import (
	"bytes"
	"strings"

	"golang.org/x/text/encoding"
)

// Append returns a file with one more line of ASCII, in the file's own encoding
// and with its own line end.
func Append(data []byte, line string) ([]byte, error) {
	codec := wideEncoding(data)
	if codec == nil {
		codec = encoding.Nop // UTF-8 and Windows-1252 agree on ASCII
	}
	content, err := codec.NewDecoder().Bytes(data)
	if err != nil {
		return nil, err
	}
	// What follows the Ctrl-Z of DOS tools is not read.
	text, end := string(bytes.TrimRight(content, "\x1a")), "\n"
	if strings.Contains(text, "\r\n") {
		end = "\r\n"
	} else if strings.Contains(text, "\r") {
		end = "\r"
	}
	if !strings.HasSuffix(text, "\n") && !strings.HasSuffix(text, "\r") {
		text += end
	}
	return codec.NewEncoder().Bytes([]byte(text + line + end))
}
