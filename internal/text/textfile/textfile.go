// Package textfile reads text as people's editors, shells and spreadsheets
// save it. It is for a user's own files: those of a ledger are read strictly.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gitcoin/gitcoin/internal/text"
)

// A Text is valid UTF-8 with no byte-order mark, whose lines end in "\n".
type Text struct {
	Content string
	// Legacy says that the file was not Unicode, and was read as Windows-1252.
	// No file marks its code page, so show what depends on letters beyond ASCII.
	Legacy bool
}

// Read decodes a file of at most limit bytes. Its errors name the file, and
// never quote it.
func Read(path string, limit int) (Text, error) {
	f, err := os.Open(path)
	if err != nil {
		return Text{}, err
	}
	defer f.Close()
	return ReadFrom(f, path, limit)
}

// ReadFrom is [Read] for a stream, which errors call by name.
func ReadFrom(r io.Reader, name string, limit int) (Text, error) {
	data, err := io.ReadAll(io.LimitReader(r, int64(limit)+1))
	if err != nil {
		return Text{}, err
	}
	if len(data) > limit {
		return Text{}, fmt.Errorf("%s is larger than the limit of %s bytes", name, text.Number(limit))
	}
	t, err := Decode(data)
	if err != nil {
		return Text{}, fmt.Errorf("%s: %w", name, err)
	}
	return t, nil
}

// Joined files have a byte-order mark in the middle too.
var tidy = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "")

// Decode reads UTF-8, UTF-16, UTF-32 and Windows-1252.
func Decode(data []byte) (t Text, err error) {
	switch wide := wideEncoding(data); {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		err = errors.New(`it is a workbook or document, not text; save it as "CSV UTF-8" or as plain text`)
	case wide != nil:
		if t.Content, err = wide.NewDecoder().String(string(data)); err != nil || strings.ContainsRune(t.Content, utf8.RuneError) {
			err = errors.New("it is UTF-16 or UTF-32, but damaged or cut short; save it again as UTF-8")
		}
	case utf8.Valid(data):
		t.Content = string(data)
	default:
		t.Legacy = true
		t.Content, err = decodeLegacy(data)
	}
	if err != nil {
		return Text{}, err
	}
	if strings.ContainsRune(t.Content, 0) {
		return Text{}, errors.New("it holds zero bytes, so it is not text or mixes encodings; save it as UTF-8")
	}
	// DOS tools end a file with Ctrl-Z.
	t.Content = strings.TrimRight(tidy.Replace(t.Content), "\x1a")
	return t, nil
}

// wideEncoding goes by the byte-order mark, or by where the zeros are in the
// first ASCII character.
func wideEncoding(data []byte) encoding.Encoding {
	switch zero := bytes.IndexByte(data, 0); {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), zero == 1:
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), zero == 0:
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// foreign matches what other code pages, and UTF-8 with a stray byte, become in
// Windows-1252: unassigned bytes, long runs beyond ASCII, UTF-8's own pairs,
// and a sign or quotation mark inside a word.
var foreign = regexp.MustCompile(`[\x{80}-\x{9f}\x{fffd}]|[^\x00-\x7f\x{a0}]{4}|[ÂÃ][\x{a0}-¿]|â€|ï»¿|\pL[‚„†‡ˆ‰‹›¢£¤¥¦§¨¬¯±³¶¸¹¼½¾]\pL`)

func decodeLegacy(data []byte) (string, error) {
	content, err := charmap.Windows1252.NewDecoder().String(string(data))
	if err != nil {
		return "", err
	}
	if at := foreign.FindStringIndex(content); at != nil {
		line := 1 + strings.Count(tidy.Replace(content[:at[0]]), "\n")
		return "", fmt.Errorf("line %d is neither UTF-8 nor Windows-1252; save the file as UTF-8", line)
	}
	return content, nil
}

// Trim removes from both ends of s the space that shows, the space that does
// not, and the marks of writing direction that copying picks up.
func Trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\u200b' || r == '\u2060' || unicode.Is(unicode.Bidi_Control, r)
	})
}

// Word returns the content of a file that holds one value, such as a token,
// less the quotation marks that `echo` on Windows leaves around it.
func (t Text) Word() string { return Trim(strings.Trim(Trim(t.Content), `"'`)) }
