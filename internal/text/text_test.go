package text

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestStrangersText(t *testing.T) {
	for _, c := range []struct {
		show     func(string) string
		in, want string
	}{
		{Line, "café 🎉", "café 🎉"},
		{Line, "a\n::error::b", `a\u000a::error::b`},
		{Line, " ::stop-commands::x", `\ ::stop-commands::x`},
		{Line, "x ##[error]y", `x ##\[error]y`},
		{Line, "\x1b[2J\u009b\u202e\xff", `\u001b[2J\u009b\u202e` + "\ufffd"},
		{Code, "@all <b> #1", "`@all <b> #1`"},
		{Code, "`@all`", "`` `@all` ``"},
		{Code, strings.Repeat("`", 9) + "@a", "`'''''''''@a`"},
		{Cell, "a|@all", "`a¦@all`"},
		{Spreadsheet, "=cmd()", "'=cmd()"},
		{Spreadsheet, "  @SUM(1)", "'  @SUM(1)"},
		{Spreadsheet, "1+1", "1+1"},
	} {
		if got := c.show(c.in); got != c.want {
			t.Errorf("%q is shown as %q, want %q", c.in, got, c.want)
		}
	}
}

func TestJSONKeepsItsMeaning(t *testing.T) {
	const want = "\u202e##[x]\u009b"
	document, _ := json.Marshal(want)
	var got string
	shown := JSON(string(document))
	if err := json.Unmarshal([]byte(shown), &got); err != nil || got != want || shown != `"\u202e##\u005bx]\u009b"` {
		t.Errorf("%s reads as %q, %v", shown, got, err)
	}
}

func TestNumbers(t *testing.T) {
	got := strings.Join([]string{Number(0), Number(-100), Number(-1000), Count(1, "coin"), Count(1234567, "coin"), Cut("héllo", 3)}, " ")
	if want := "0 -100 -1,000 1 coin 1,234,567 coins hé…"; got != want {
		t.Errorf("%s, want %s", got, want)
	}
}
