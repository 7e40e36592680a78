package ledger

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/pkg/txbody"
)

func TestEveryKindIsComplete(t *testing.T) {
	names := map[string]Kind{}
	for kind, rules := range kinds {
		for field, value := range reflect.ValueOf(rules).Fields() {
			if value.IsZero() {
				t.Errorf("the kind %s does not set %s", kind, field.Name)
			}
		}
		if twin, taken := names[rules.name]; taken {
			t.Errorf("the kinds %s and %s are both called %q", kind, twin, rules.name)
		}
		names[rules.name] = kind
	}
}

func TestTheKindsAreThoseOfSlipsAndTwoMore(t *testing.T) {
	want := []Kind{KindChange, KindReturn}
	for _, kind := range txbody.SlipKinds() {
		want = append(want, Kind(kind))
	}
	slices.Sort(want)
	if got := Kinds(); !slices.Equal(got, want) {
		t.Errorf("the table has %v, want %v", got, want)
	}
}

func TestAKindThatTheTableLacksFailsClosed(t *testing.T) {
	s := &State{Registers: Registers{Policy: DefaultPolicy().On(NoForge), HasPolicy: true}}
	s.Policy.LedgerID = "x"
	for _, kind := range []txbody.SlipKind{"escrow", "", txbody.SlipKind(KindChange)} {
		slip := &txbody.Slip{Kind: kind, LedgerID: "x", From: "alice", Expires: time.Unix(1, 0)}
		_, err := JudgeSlip(s, Posting{Slip: slip})
		if r := AsRefusal(err); r == nil || !strings.Contains(r.Message, "no slip has the kind") {
			t.Errorf("a slip of the kind %q: %v", kind, err)
		}
		if title := slip.Title(); !strings.Contains(title, "unknown") {
			t.Errorf("a slip of the kind %q is titled %q", kind, title)
		}
	}
	const unknown Kind = "escrow"
	if voters := s.VotersFor(&Verdict{Kind: unknown}); voters != 0 {
		t.Errorf("its voters are %d", voters)
	}
	if !DefaultPolicy().SignedOnly(unknown) {
		t.Error("it takes unsigned votes")
	}
}
