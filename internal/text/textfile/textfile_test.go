package textfile_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/gitcoin/gitcoin/internal/text/textfile"
)

func encode(t testing.TB, e encoding.Encoding, s string) []byte {
	t.Helper()
	data, err := e.NewEncoder().Bytes([]byte(s))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestEncodingsAndLineEnds(t *testing.T) {
	const want = "bob,5,Grüße – “café” für 5 €\ncarol,7,it’s\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8": unicode.UTF8, "UTF-8 with a mark": unicode.UTF8BOM, "Windows-1252": charmap.Windows1252,
		"UTF-16LE": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), "UTF-16LE, no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE": unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "UTF-16BE, no mark": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "UTF-32BE": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r\n", "\r"} {
			got, err := textfile.Decode(encode(t, e, strings.ReplaceAll(want, "\n", end)))
			if err != nil || got.Content != want || got.Legacy != (name == "Windows-1252") {
				t.Errorf("%s with %q: %+v, %v", name, end, got, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ name, data, want string }{
		{"Cyrillic code page", string(encode(t, charmap.Windows1251, "a\nbob,5,спасибо")), "line 2 is neither"},
		{"Shift JIS", string(encode(t, japanese.ShiftJIS, "bob,5,ありがとう")), "line 1 is neither"},
		{"UTF-8 joined to Windows-1252", "café\ncaf\xe9", "line 1 is neither"},
		{"UTF-16 cut short", "\xff\xfea\x00b", "cut short"},
		{"UTF-16 appended by PowerShell", "bob,5\nc\x00a\x00", "mixes encodings"},
		{"workbook", "PK\x03\x04\x14\x00", "workbook"},
	} {
		if _, err := textfile.Decode([]byte(c.data)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: %v", c.name, err)
		}
	}
	if _, err := textfile.ReadFrom(strings.NewReader("12345"), "list", 4); err == nil || !strings.Contains(err.Error(), "limit of 4 bytes") {
		t.Errorf("past the limit: %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\nb", "\xff\xfea\x00", "\x00a", "caf\xe9", "\xef\xbb\xbfa\x1a"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := textfile.Decode(data)
		if err == nil && (!utf8.ValidString(got.Content) || strings.ContainsAny(got.Content, "\r\x00\ufeff")) {
			t.Fatalf("%q decodes to %q", data, got.Content)
		}
	})
}
