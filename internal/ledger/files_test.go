package ledger_test

import (
	"errors"
	"reflect"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
)

func TestPolicyFiles(t *testing.T) {
	want := ledger.DefaultPolicy()
	want.LedgerID = "x"
	if got := lt.Must(ledger.ParsePolicy([]byte("{\r\n\t\"ledger_id\": \"x\", \"max_amount\": null}")))(t); !reflect.DeepEqual(got, want) {
		t.Errorf("the defaults are %+v", got)
	}
	for field, want := range map[string]string{
		`"fee": 1`: "upgrade the tools", `"format": 3`: "upgrade the tools", `"Auto_Merge": false`: "upgrade the tools",
		`"transfer_approval": "all"`: "upgrade the tools", `"auto_merge": null`: "null", `"auto_merge": "no"`: "wrong type",
		`"quorum": "0/3"`: "share", `"quorum": "4/3"`: "share", `"quorum": "3/4"`: "below quorum", `"quorum": 0.5`: "quorum",
		`"expiry_hours": 0`: "expiry_hours", `"proof_window": -1`: "proof_window", `"max_amount": -1`: "max_amount",
		`"council": ["a", "A"]`: "twice", `"council": ["@a"]`: "not a login", `"ledger_id": "y"`: "given twice",
	} {
		_, err := ledger.ParsePolicy([]byte(`{"ledger_id": "x", ` + field + `}`))
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ledger.ErrUpgrade) != (want == "upgrade the tools") {
			t.Errorf("%s: %v, want %q", field, err, want)
		}
	}
}

func TestLists(t *testing.T) {
	key := `"` + lt.PublicKey("a").String() + `"`
	for file, want := range map[string]string{
		`{"a": ` + key + `, "A": ` + key + `}`: "one login", `{"a b": ` + key + `}`: "not a login", `{"a": "short"}`: "32 bytes",
		`{"a": null}`: "32 bytes", `{"a": ` + key + `,}`: "not valid JSON", "\ufeff{}": "byte-order mark",
	} {
		if _, err := ledger.ParseKeys([]byte(file)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", file, err, want)
		}
	}
	for _, file := range []string{`{"a": 1, "b": 1}`, `{"a": -1}`, `{"a": 1.5}`, `{"a": "1"}`} {
		if _, err := ledger.ParseAccounts([]byte(file)); err == nil {
			t.Errorf("%s is read", file)
		}
	}
}

func TestCoinPaths(t *testing.T) {
	txid := "abcd" + strings.Repeat("0", 60)
	for path, want := range map[string]string{
		"utxo/ab/cd/" + txid + ".json": "coin", "utxo/.gitkeep": "placeholder", "utxo/ab/cd/" + txid: "placeholder",
		"utxo/" + txid + ".json": "broken", "utxo/ab/ce/" + txid + ".json": "broken", "utxo/ab/cd/" + txid + ".JSON": "broken",
		"utxo/AB/CD/" + strings.ToUpper(txid) + ".json": "broken", "utxo/ab/cd/" + txid + "00.json": "broken",
	} {
		got := "placeholder"
		if id, isCoin, err := ledger.Format2.ClassifyCoin(path); err != nil {
			got = "broken"
		} else if isCoin && id.String() == txid {
			got = "coin"
		}
		if got != want {
			t.Errorf("%s is a %s, want %s", path, got, want)
		}
	}
}

func TestAGenesisThatWouldFailIsNotWritten(t *testing.T) {
	g := ledger.Genesis{Policy: ledger.DefaultPolicy(), Keys: ledger.Keys{}.With("bob", lt.PublicKey("bob"))}
	g.Policy.LedgerID = "x"
	g.Holdings = []ledger.Holding{{Owner: "bob1", Amount: 5}, {Owner: "bob", Amount: 15}}
	if _, err := g.Edits(); err == nil || !strings.Contains(err.Error(), "one txid") {
		t.Errorf("two shares that hash alike: %v", err)
	}
}

// FuzzFiles requires that each ledger file that is read comes back the same
// once written, since blocks write them afresh.
func FuzzFiles(f *testing.F) {
	for _, e := range lt.Genesis(f, lt.Config{}) {
		f.Add(e.Data)
	}
	f.Add(ledger.FormatRecord(&ledger.Record{Version: 1, Entries: []ledger.Entry{{Pull: 1, Votes: []ledger.Vote{{Voter: "a"}}}}}))
	f.Add([]byte(`{"validators": [{"username": "a", "score": 5, "last_active": "2026-01-02"}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		stable(t, data, ledger.ParsePolicy, ledger.FormatPolicy)
		stable(t, data, ledger.ParseKeys, ledger.FormatKeys)
		stable(t, data, ledger.ParseAccounts, ledger.FormatAccounts)
		stable(t, data, ledger.ParseRecord, ledger.FormatRecord)
		if registry, err := vote.ParseRegistry(data); err == nil && registry == nil {
			t.Error("no registry and no error")
		}
		if path := string(data); ledger.AreaOf(path) == ledger.AreaFree && strings.HasPrefix(strings.ToLower(path), "utxo/") {
			t.Errorf("%q is free", path)
		}
	})
}

func stable[T any](t *testing.T, data []byte, parse func([]byte) (T, error), format func(T) []byte) {
	if v, err := parse(data); err == nil {
		if again, err := parse(format(v)); err != nil || string(format(again)) != string(format(v)) {
			t.Errorf("%s came back as %+v, %v", format(v), again, err)
		}
	}
}
