package gitmark

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/faulttest"
)

var (
	someTxid   = strings.Repeat("ab", 32)
	someKey    = strings.Repeat("cd", 32)
	someCommit = strings.Repeat("ef", 20)
)

// claims is an output without the spelling of its URI.
func claims(o Output) string {
	return Output{Network: o.Network, OutPoint: o.OutPoint, Amount: o.Amount, Key: o.Key, Commit: o.Commit, TopUps: o.TopUps}.String()
}

func TestURISpellings(t *testing.T) {
	at := "txo:tbtc4:" + someTxid + ":1?"
	want := at + "amount=5&pubkey=" + someKey + "&commit=" + someCommit
	for _, uri := range []string{
		want,
		strings.ToUpper(want),
		" " + want + "\u00a0",
		at + "commit=" + someCommit + "&note=x&pubkey=" + someKey + "&amount=5",
	} {
		if o, err := ParseURI(uri); err != nil || claims(o) != want || o.String() != strings.TrimSpace(uri) {
			t.Errorf("%s: got %s, %v", uri, claims(o), err)
		}
	}
}

func TestBadURIs(t *testing.T) {
	at := "txo:tbtc4:" + someTxid + ":1?"
	for uri, want := range map[string]string{
		"https://example.com/":                           "not of the form",
		"txo:\x1b[2J:" + someTxid + ":1?amount=5":        "not of the form",
		"txo:tbtc4:ab:1?amount=5":                        "not a txid",
		"txo:tbtc4:" + someTxid + ":4294967296?amount=5": "not a txid",
		at + "pubkey=" + someKey:                         "amount is not",
		at + "amount=-5":                                 "amount is not",
		at + "amount=1,000":                              "amount is not",
		at + "amount=2100000000000001":                   "amount is not",
		at + "amount=5&Amount=6":                         "given twice",
		at + "amount=5&pubkey=":                          "not a key",
		at + "amount=5&topup=" + someTxid:                "topup: ",
		at + "amount=5&closed=yes":                       "closed is not a txid",
		at + "amount=5&closed=&closed=":                  "given twice",
		at + "amount=5&commit=abc123":                    "not a commit id",
	} {
		if _, err := ParseURI(uri); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", uri, err, want)
		}
	}
}

func TestBadFiles(t *testing.T) {
	good := text(t, keylessTrail)
	edit := func(from, to string) string { return strings.Replace(good, from, to, 1) }
	state := parse(t, good).Marks[0].Commit.String()
	for _, c := range []struct {
		text, want string
		refusal    bool
	}{
		{"", "unexpected end", false},
		{"[\n\"a\",\n]", "line 3", false},
		{"[1]", "unexpected JSON number", false},
		{good + good, "after top-level value", false},
		{"[" + strings.Repeat(`"",`, MaxMarks+1) + `""]`, "more than 10000 marks", false},
		{edit(`"txo"`, `"TXO"`), `"txo" is missing`, false},
		{edit(`"chain"`, `"txo": [], "chain"`), `"txo" is given twice`, false},
		{edit(`"pubkeyBase": "03`, `"pubkeyBase": "`), "66 hex digits", false},
		{edit(`"pubkeyBase": "03`, `"pubkeyBase": "05`), "not a point", true},
		{edit(state, someCommit), "but its state is", true},
		{edit(`"`+state+`",`, ""), `"states" has 2 entries`, true},
		{edit("amount=9700", "amount=9700&closed="+someTxid), "mark 2 follows the closing", true},
		{edit(`"chain": "regtest"`, `"chain": "mainnet"`), "outputs are on regtest", true},
	} {
		if _, err := Parse([]byte(c.text)); err == nil || !strings.Contains(err.Error(), c.want) || fault.IsRefusal(err) != c.refusal {
			t.Errorf("got %v (a refusal: %t), want %q", err, fault.IsRefusal(err), c.want)
		}
	}
}

func TestFormatsMatchTheVectors(t *testing.T) {
	if got, err := FormatTxo(parse(t, text(t, oddTrail))); err != nil || string(got) != text(t, oddTrail) {
		t.Errorf("txo.json: %v\n%s", err, got)
	}
	if got, err := FormatBlocktrails(parse(t, text(t, keylessTrail)), nil); err != nil || string(got) != text(t, keylessTrail) {
		t.Errorf("blocktrails.json: %v\n%s", err, got)
	}
}

func TestRewritingKeepsWhatOthersWrote(t *testing.T) {
	want := strings.Replace(text(t, keylessTrail), `"chain"`, "\"note\": \"<a> & b\",\n  \"chain\"", 1)
	trail := parse(t, want)
	shorter, err := FormatBlocktrails(trail.Prefix(0), []byte(want))
	if err != nil || len(parse(t, string(shorter)).Marks) != 0 {
		t.Fatalf("%v\n%s", err, shorter)
	}
	if got, err := FormatBlocktrails(trail, shorter); err != nil || string(got) != want {
		t.Errorf("%v\n%s", err, got)
	}
}

func TestAClosingIsWrittenAndTakenBack(t *testing.T) {
	for _, marks := range []int{0, 3} {
		for _, name := range []string{oddTrail, keylessTrail} {
			format := func(trail Trail, previous string) string {
				if name == oddTrail {
					return string(faulttest.Must(FormatTxo(trail)))
				}
				return string(faulttest.Must(FormatBlocktrails(trail, []byte(previous))))
			}
			trail := parse(t, text(t, name)).Prefix(marks)
			open := format(trail, text(t, name))
			trail.End = &chainhash.Hash{1}
			closed := format(trail, open)
			read := parse(t, closed)
			if read.End == nil || *read.End != *trail.End || strings.Replace(closed, "&closed="+trail.End.String(), "", 1) != open {
				t.Errorf("%s, closed after %d marks:\n%s", name, marks, closed)
			}
			if again := format(read.Prefix(marks), closed); again != open {
				t.Errorf("%s, open again after %d marks:\n%s", name, marks, again)
			}
		}
	}
	at := "txo:tbtc4:" + someTxid + ":1?"
	if first := parse(t, `["`+at+"CLOSED="+someTxid+`&amount=5"]`); first.End == nil || first.Start.String() != at+"amount=5" {
		t.Errorf("as the first parameter: %v, %v", first.End, first.Start)
	}
}

func TestMergeOfTopUpsAndClosings(t *testing.T) {
	with := func(marks int, end *chainhash.Hash, topUps ...wire.OutPoint) Trail {
		trail := parse(t, text(t, oddTrail)).Prefix(marks)
		trail.End, trail.Marks[0].TopUps = end, topUps
		return trail
	}
	one, two := &chainhash.Hash{1}, &chainhash.Hash{2}
	if merged, ok := Merge(with(3, nil), with(3, one, wire.OutPoint{})); !ok || merged.End != one || !merged.HasTopUp(wire.OutPoint{}) {
		t.Errorf("merged: %t, %v", ok, merged)
	}
	for name, pair := range map[string][2]Trail{
		"two closings":           {with(3, one), with(3, two)},
		"a mark after a closing": {with(2, one), with(3, nil)},
		"two deposits":           {with(3, nil, wire.OutPoint{}), with(3, nil, wire.OutPoint{Index: 1})},
	} {
		if _, ok := Merge(pair[0], pair[1]); ok {
			t.Errorf("%s were merged", name)
		}
	}
}

func TestMerge(t *testing.T) {
	keyed, keyless := parse(t, text(t, oddTrail)), parse(t, text(t, keylessTrail))
	merged, ok := Merge(keyed.Prefix(2), keyless)
	if !ok || len(merged.Marks) != 3 || merged.ListedKeys() != 2 || merged.Base == nil {
		t.Fatalf("merged: %t, %v", ok, merged)
	}
	if saved, err := FormatTxo(merged); err != nil || parse(t, string(saved)).ListedKeys() != 2 {
		t.Errorf("saving the merged trail lost its keys: %v\n%s", err, saved)
	}
	if _, ok := Merge(keyless, parse(t, text(t, keylessTrail))); !ok {
		t.Error("a trail disagrees with itself")
	}
	for name, change := range map[string]func(*Trail){
		"amount": func(t *Trail) { t.Marks[1].Amount++ },
		"commit": func(t *Trail) { t.Marks[1].Commit[0]++ },
		"start":  func(t *Trail) { t.Start.OutPoint.Index++ },
		"parity": func(t *Trail) { t.Base = negated(secret(6)).PubKey() },
	} {
		other := parse(t, text(t, oddTrail))
		change(&other)
		if _, ok := Merge(keyless, other); ok {
			t.Errorf("trails that differ in %s were merged", name)
		}
	}
}

// FuzzParse checks that whatever is read can be judged, and is read the same
// once it has been written back.
func FuzzParse(f *testing.F) {
	for name := range vectors {
		f.Add([]byte(text(f, name)))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		trail, err := Parse(data)
		if err != nil {
			return
		}
		if _, err := trail.Derive(trail.Rebuilds); err != nil && !fault.IsRefusal(err) {
			t.Fatalf("no verdict: %v", err)
		}
		saved, err := FormatTxo(trail)
		if IsBlocktrails(data) {
			saved, err = FormatBlocktrails(trail, data)
		}
		if err != nil {
			return
		}
		again := parse(t, string(saved))
		if !slices.EqualFunc(trail.Outputs(), again.Outputs(), func(a, b Output) bool { return claims(a) == claims(b) }) {
			t.Fatalf("read %v, then %v", trail.Outputs(), again.Outputs())
		}
	})
}

func ExampleParseURI() {
	o, _ := ParseURI("txo:signet:" + someTxid + ":0?commit=" + someCommit + "&amount=9700")
	fmt.Println(o.Network, o.Amount, o.Commit)
	// Output: signet 9700 efefefefefefefefefefefefefefefefefefefef
}
