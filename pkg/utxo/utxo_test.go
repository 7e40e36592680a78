package utxo_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const clean = `{
  "txid": "00000000000000000000000000000000000000000000000000000000000000ab",
  "owner": "alice",
  "amount": 50,
  "unit": "GTC",
  "created_at_block": "0000000000000000000000000000000000000000000000000000000000000000",
  "created_at_height": 12
}`

func ExampleParse() {
	coin, err := utxo.Parse([]byte(clean))
	fmt.Println(coin.Owner, coin.Amount, err)
	// Output: alice 50 <nil>
}

func TestWhiteSpaceIsFree(t *testing.T) {
	for _, file := range []string{clean, clean + "\n", strings.ReplaceAll(clean, "\n", "\r\n"), strings.Join(strings.Fields(clean), "")} {
		coin, err := utxo.Parse([]byte(file))
		if err != nil {
			t.Fatal(err)
		}
		if again, err := utxo.Format(coin); err != nil || string(again) != clean {
			t.Errorf("written again as %s, %v", again, err)
		}
	}
}

func TestAllElseIsRefused(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{`50`, `50.0`, "whole number"},
		{`50`, `5e1`, "whole number"},
		{`50`, `"50"`, "wrong type"},
		{`50`, `0`, "not from 1"},
		{`50`, `-50`, "not from 1"},
		{`50`, `9007199254740992`, "not from 1"},
		{`50`, `18446744073709551666`, "whole number"},
		{`50`, `null`, "needs all"},
		{`50`, `50, "amount": 5000`, `"amount" is given twice`},
		{`50`, `50, "\u0061mount": 5000`, `"amount" is given twice`},
		{`50`, `50, "Amount": 5000`, `unknown field "Amount"`},
		{`"unit": "GTC",`, ``, "needs all"},
		{`GTC`, `BTC`, "unit"},
		{`12`, `-1`, "negative"},
		{`ab"`, `AB"`, "lower-case hex"},
		{`alice`, `<img>`, "not a login"},
		{`alice`, "ali\u212ae", "not a login"},
		{`alice`, "ali\xffe", "UTF-8"},
		{`}`, `} {}`, "not valid JSON"},
		{`}`, `}` + strings.Repeat(" ", utxo.MaxSize), "at most"},
		{`{`, "\ufeff{", "byte-order mark"},
		{`{`, "\xff\xfe{\x00", "UTF-16"},
		{clean, `[]`, "JSON object"},
		{clean, ``, "empty"},
	} {
		if _, err := utxo.Parse([]byte(strings.Replace(clean, c.old, c.new, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %.30q: %v, want %q", c.new, err, c.want)
		}
	}
}

func TestAmounts(t *testing.T) {
	for _, s := range []string{"", "0", "-1", "+1", "01", "1.0", "1,000", "1_000", "1e3", " 1", "٣", "9007199254740992"} {
		if a, err := utxo.ParseAmount(s); err == nil {
			t.Errorf("%q is read as %d", s, a)
		}
	}
	if sum, err := (utxo.MaxAmount - 1).Add(1); sum != utxo.MaxAmount || err != nil {
		t.Errorf("the largest sum: %d, %v", sum, err)
	}
	for _, b := range []utxo.Amount{1, -1, 1<<63 - 1} {
		if sum, err := utxo.MaxAmount.Add(b); err == nil {
			t.Errorf("adding %d gives %d", b, sum)
		}
	}
}

func TestLogins(t *testing.T) {
	for login, want := range map[string]bool{
		"a": true, "Mallory-7": true, "old-": true, "octo_corp": true, strings.Repeat("a", 39): true,
		"": false, "-a": false, "a b": false, "a[bot]": false, "é": false, "a\n": false, strings.Repeat("a", 40): false,
	} {
		if err := utxo.CheckLogin(login); (err == nil) != want {
			t.Errorf("%q: %v", login, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(clean))
	f.Fuzz(func(t *testing.T, data []byte) {
		coin, err := utxo.Parse(data)
		if err != nil {
			return
		}
		file, err := utxo.Format(coin)
		if again, errAgain := utxo.Parse(file); err != nil || errAgain != nil || again != coin {
			t.Fatalf("%+v came back as %+v: %v, %v", coin, again, err, errAgain)
		}
	})
}
