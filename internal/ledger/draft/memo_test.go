package draft

import "testing"

func TestDefuse(t *testing.T) {
	for memo, want := range map[string]string{
		"fixes #12":                              "fixes issue #12",
		"CLOSED: a/b#1, resolve GH-2":            "CLOSED: issue a/b#1, resolve issue GH-2",
		"fix https://github.com/a/b/pull/3":      "fix issue https://github.com/a/b/pull/3",
		"fix#4":                                  "fix issue #4",
		"for #12, a prefix #3, and fixes galore": "for #12, a prefix #3, and fixes galore",
	} {
		if got := Defuse(memo); got != want || Defuse(got) != got {
			t.Errorf("%q gives %q, and then %q", memo, got, Defuse(got))
		}
	}
}
