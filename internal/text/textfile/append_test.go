package textfile

import "testing"

func TestAppendKeepsEncodingAndLineEnds(t *testing.T) {
	for before, want := range map[string]string{
		"a":                         "a\nb\n",
		"\xe9\r\n\x1a":              "\xe9\r\nb\r\n",
		"a\r":                       "a\rb\r",
		"\xff\xfea\x00\r\x00\n\x00": "\xff\xfea\x00\r\x00\n\x00b\x00\r\x00\n\x00",
	} {
		if got, err := Append([]byte(before), "b"); err != nil || string(got) != want {
			t.Errorf("%q becomes %q, %v", before, got, err)
		}
	}
}
