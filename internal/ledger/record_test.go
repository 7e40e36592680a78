package ledger_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestTheEntriesThatARecordMayHave(t *testing.T) {
	row := func(n int, head object.ID) (entries []ledger.Entry) {
		for i := range n {
			entries = append(entries, ledger.Entry{Pull: i + 1, Head: head})
		}
		return entries
	}
	slip, pull := object.ID{}, object.ID{1}
	for name, c := range map[string]struct {
		entries []ledger.Entry
		ok      bool
	}{
		"the most slips":                {row(ledger.MaxEntries, slip), true},
		"a slip more":                   {row(ledger.MaxEntries+1, slip), false},
		"the most pull requests":        {row(ledger.MaxPulls, pull), true},
		"a pull request more":           {row(ledger.MaxPulls+1, pull), false},
		"one number twice":              {append(row(1, slip), row(1, pull)...), false},
		"slips with no number":          {make([]ledger.Entry, 2), true},
		"a pull request with no number": {[]ledger.Entry{{Head: pull}}, false},
	} {
		r := new(ledger.Record)
		r.SetEntries(c.entries)
		if _, err := ledger.ParseRecord(ledger.FormatRecord(r)); (err == nil) != c.ok {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestALongSlipIsTooLarge(t *testing.T) {
	_, err := ledger.ReadSlip(strings.Repeat("x", txbody.MaxLength+1))
	if r := ledger.AsRefusal(err); r == nil || r.Rule != ledger.RuleTooLarge {
		t.Error(err)
	}
}

func TestAPolicyWithALaterForgeAsksForLaterTools(t *testing.T) {
	if _, err := ledger.ParsePolicy([]byte(`{"ledger_id": "x", "forge": "abacus"}`)); !errors.Is(err, ledger.ErrUpgrade) {
		t.Error(err)
	}
}
