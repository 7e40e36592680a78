package payout_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/wallet/payout"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

func parse(file string) (*payout.List, error) {
	t, err := textfile.Decode([]byte(file))
	if err != nil {
		return nil, err
	}
	return payout.Parse(t, payout.Picks{})
}

var forms = map[string]string{
	"clean":           "recipient,amount,memo\nbob,1200,\"café, thanks\"\ncarol,7,\n",
	"no header":       "@bob,1200,\"café, thanks\"\n@carol,7",
	"Excel":           "\xef\xbb\xbfsep=;\r\nRECIPIENT;Amount (GTC);Memo;;\r\nbob;1.200,00;café, thanks;;\r\n;;;;\r\ncarol;7,0;;;\r\n",
	"Windows-1252":    "bob;1\xa0200;caf\xe9, thanks\r\ncarol;7\r\n",
	"tabs":            "\n\tbob\t1200\tcafé, thanks\n\n\tcarol\t7\t\n",
	"fenced":          "```csv\nbob;1200;café, thanks\ncarol;7\n```\n",
	"bars":            "bob | 1200 GTC | café, thanks\ncarol | 7\n",
	"spaces":          " bob , 1200 , \"cafe\u0301, thanks\"\n\u200bcarol,\u00a07 \n",
	"title":           "Payouts,,\nExported,2026-03-01\n\nto,amount,note\nbob,1200,\"café, thanks\"\ncarol,7\n",
	"title alone":     "Thank you all, March 2026\nbob,1200,\"café, thanks\"\ncarol,7\n",
	"foreign header":  "Empfänger;Betrag;Notiz\nbob;1200;café, thanks\ncarol;7\n",
	"other columns":   "#;Name;Memo;GitHub;GTC\n1;Bob B.;café, thanks;bob;1200\n2;Carol C.;;carol;7\n",
	"joined files":    "to,amount,memo\nbob,1200,\"café, thanks\"\n\xef\xbb\xbfamount,to\n7,carol\n",
	"total, comments": "# for March\nbob;1200;café, thanks\n# dave;9\ncarol;7\nTotal;1207\n",
}

func TestFormsOfOneList(t *testing.T) {
	want := []txbody.Payment{{To: "bob", Amount: 1200, Memo: "café, thanks"}, {To: "carol", Amount: 7}}
	for name, file := range forms {
		if list, err := parse(file); err != nil || !slices.Equal(list.Payments, want) {
			t.Errorf("%s: %+v, %v", name, list, err)
		}
	}
}

func TestNothingIsDroppedSilently(t *testing.T) {
	list, err := parse("Our spring round\nlogin,team,amount\nbob,a,5\nBob,b,6\nsum,,11\n@total,c,1\n")
	if err != nil {
		t.Fatal(err)
	}
	want := []string{
		`line 1 is taken for a title: "Our spring round"`, `line 2 names the column "team", which is left out`,
		"line 4 pays Bob again, after line 3", "line 5 is the total, and is not paid",
	}
	if !slices.Equal(list.Remarks, want) || !slices.Equal(list.Lines, []int{3, 4, 6}) {
		t.Errorf("notes %q, lines %v", list.Remarks, list.Lines)
	}
}

func TestFaults(t *testing.T) {
	for file, want := range map[string]string{
		"":                                "no payment",
		"to,amount\n":                     "no payment",
		"bob,1,000\n":                     "line 1: 1,000 could be one number or two cells",
		"to,amount,memo\nbob,12,50\n":     "line 2: 12,50 could be",
		"bob;1.000\n":                     "line 1: the amount \"1.000\" could mean",
		"bob,5,thanks, again\n":           "line 1: it has 4 cells",
		"bob,5,\"open\ncarol,7\n":         "line 1: a cell runs over several lines",
		"bob,1.23457E+11\n":               "has an exponent",
		"bob,5\nTotal,6\n":                "line 2: it looks like a total",
		"to,login,amount\nbob,carol,5\n":  "could each be the recipient",
		"bob,9007199254740991\ncarol,1\n": "line 2: ",
		// A first row with a fault is not a title.
		"bob\ncarol,7\n":              "line 1: the amount is missing",
		"bob,fifty\ncarol,7\n":        "line 1: the amount \"fifty\"",
		"bob 50\ncarol,7\n":           "line 1: it could be a heading or a payment",
		"bob smith,50\ncarol,7\n":     "line 1: \"bob smith\" is not a login",
		",50\ncarol,7\n":              "line 1: the recipient is missing",
		"bob,5\nto,amount\ncarol,x\n": "line 3: ",

		strings.Repeat("bob,1\n", 501):    "split it after line 500",
		strings.Repeat("bob,1\n", 20_000): "more than 10000 rows",
	} {
		if list, err := parse(file); err == nil || !strings.Contains(err.Error()+hint.Of(err), want) {
			t.Errorf("%.40q: %+v, %v", file, list, err)
		}
	}
}

func TestAmounts(t *testing.T) {
	for s, want := range map[string]utxo.Amount{
		"50": 50, "+50": 50, "050": 50, "50.00": 50, "50,0": 50, "50 gtc": 50, "1 000": 1000, "1'000": 1000,
		"1,000.00": 1000, "1.000,00": 1000, "1,000,000": 1e6, "1.000.000": 1e6, "9007199254740991": utxo.MaxAmount,

		"1,000": 0, "1.000": 0, "1000.000": 0, "1,000 GTC": 0, "1,000.000": 0, "1.5": 0, "1,50": 0, "1 00": 0, "10,00,000": 0,
		"0": 0, "-5": 0, "(5)": 0, "$5": 0, "1E+06": 0, "5k": 0, "0x10": 0, "５": 0, "": 0, "9007199254740992": 0,
	} {
		if got, err := payout.ParseAmount(s); got != want || (err == nil) != (want != 0) {
			t.Errorf("%q: %d, %v", s, got, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, file := range forms {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		list, err := parse(file)
		if err != nil {
			return
		}
		if _, err := (&txbody.Transfer{Payments: list.Payments}).Total(); err != nil || len(list.Lines) != len(list.Payments) || !slices.IsSorted(list.Lines) {
			t.Fatalf("%+v: %v", list, err)
		}
		for _, p := range list.Payments {
			if err := p.Check(); err != nil {
				t.Fatal(err)
			}
		}
	})
}

// Whatever is accepted is its own digits, less at most two zeros of a fraction.
func FuzzParseAmount(f *testing.F) {
	f.Add("1,000.00 GTC")
	f.Fuzz(func(t *testing.T, s string) {
		amount, err := payout.ParseAmount(s)
		digits := strings.TrimLeft(strings.Join(strings.FieldsFunc(s, func(r rune) bool { return r < '0' || r > '9' }), ""), "0")
		if rest, ok := strings.CutPrefix(digits, amount.String()); err == nil && (!ok || !slices.Contains([]string{"", "0", "00"}, rest)) {
			t.Fatalf("%q is read as %d", s, amount)
		}
	})
}
