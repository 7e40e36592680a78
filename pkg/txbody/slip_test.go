package txbody_test

import (
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var expiry = time.Date(2026, 1, 7, 12, 0, 0, 0, time.UTC)

func ExampleSlip() {
	slip := &txbody.Slip{
		Kind: txbody.SlipTransfer, LedgerID: "demo", From: "alice", Expires: expiry,
		Inputs: []utxo.Hash{{1}}, Payments: []txbody.Payment{{To: "bob", Amount: 50, Memo: "thanks"}},
	}
	if err := slip.Sign(private); err != nil {
		panic(err)
	}
	text, _ := txbody.FormatSlip(slip)

	got, _ := txbody.ParseSlip("Here it is:\r\n```\r\n" + text + "\r\n```")
	fmt.Println(got.Title(), txbody.Verify(public, got.Message(), got.Signature))
	// Output: tx: alice → bob 50 GTC true
}

func sampleSlips(t testing.TB) []*txbody.Slip {
	after := strings.Repeat("ab", 20)
	bounty := utxo.BountyPrefix + strings.Repeat("cd", 16)
	slips := []*txbody.Slip{
		{Kind: txbody.SlipTransfer, Inputs: []utxo.Hash{{1}, {2}}, Payments: []txbody.Payment{{To: "bob", Amount: 5, Memo: "Re: a <!-- b"}, {To: "carol", Amount: 1}}},
		{Kind: txbody.SlipRegister, Key: public},
		{Kind: txbody.SlipRegister, Key: public, Coin: utxo.Hash{7}},
		{Kind: txbody.SlipRotate, Key: public, After: after},
		{Kind: txbody.SlipRecover, Key: public, After: after},
		{Kind: txbody.SlipPolicy, Policy: `{"ledger_id": "x"}`, After: after},
		{Kind: txbody.SlipTransfer, Fund: "prizes", Inputs: []utxo.Hash{{1}}, Payments: []txbody.Payment{{To: "fund/travel", Amount: 5}}},
		{Kind: txbody.SlipPay, PaymentID: txbody.PaymentID{1}, Payments: []txbody.Payment{{To: "bob", Amount: 5, Memo: "thanks"}}},
		{Kind: txbody.SlipPay, Fund: "prizes", PaymentID: txbody.PaymentID{1}, Payments: []txbody.Payment{{To: "bob", Amount: 5}}},
		{Kind: txbody.SlipVoid, PaymentID: txbody.PaymentID{1}},
		{Kind: txbody.SlipVoid, Fund: "prizes", PaymentID: txbody.PaymentID{1}},
		{Kind: txbody.SlipBountyOpen, PaymentID: txbody.PaymentID{1}, Terms: txbody.BountyTerms{Subject: "Fix: <!-- it", Arbiter: "fund/prizes", Deadline: expiry}},
		{Kind: txbody.SlipBountyAward, Bounty: bounty, Payments: []txbody.Payment{{To: "bob", Amount: 5}}},
		{Kind: txbody.SlipBountyCancel, Fund: "prizes", Bounty: bounty},
		{Kind: txbody.SlipFundCreate, Fund: "prizes", Signers: []string{"alice", "bob"}, Threshold: 2},
		{Kind: txbody.SlipFundEdit, Fund: "prizes", Signers: []string{"alice"}, Threshold: 1, After: after},
	}
	for _, s := range slips {
		s.LedgerID, s.From, s.Expires = "ledger", "alice", expiry
		if s.Kind == txbody.SlipBountyOpen {
			s.Payments = []txbody.Payment{{To: s.OpenedBounty(), Amount: 9}}
		}
		if err := s.Sign(private); err != nil {
			t.Fatal(err)
		}
	}
	return slips
}

func TestSlipsAsPeoplePasteThem(t *testing.T) {
	messages := map[string]bool{}
	for _, want := range sampleSlips(t) {
		text := want.String()
		for name, pasted := range map[string]string{
			"plain":          text,
			"CRLF and a BOM": "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
			"indented":       "\u00a0 " + strings.ReplaceAll(text, "\n", " \n\t"),
			"in a mail":      "From: Alice\nSubject: hi\n\n```text\n" + text + "\n```\n-- \nAlice",
			"twice":          text + "\n\n" + text,
			"with votes":     text + "\nVOTE: bob x\nVOTE: carol y",
			"a template":     "<!--\nFROM: you\n-->\n" + text,
		} {
			if got, err := txbody.ParseSlip(pasted); err != nil || !reflect.DeepEqual(got, want) || !txbody.IsSlip(pasted) {
				t.Errorf("%s, %s: %+v, %v", want.Kind, name, got, err)
			}
		}
		if messages[string(want.Message())] {
			t.Errorf("a %s signs what another slip does", want.Kind)
		}
		messages[string(want.Message())] = true
	}
}

func TestSlipsThatCannotBeRead(t *testing.T) {
	slips := sampleSlips(t)
	pay, join := slips[0].String(), slips[1].String()
	for want, text := range map[string]string{
		"EXPIRES is missing":     strings.Replace(pay, "EXPIRES", "Expires", 1),
		"is not a time":          strings.Replace(pay, ":00Z", ":00.5Z", 1),
		"PAY_2 is missing":       strings.Replace(pay, "PAY_2", "PAY_3", 1),
		"given twice":            pay + "\n" + join,
		"AMOUNT has no place":    pay + "\nAMOUNT: 500",
		"PAY_1 has no place":     join + "\nPAY_1: bob 5",
		"TX_VERSION has no plac": pay + "\nTX_VERSION: 2",
		"listed twice":           strings.Replace(pay, ",02", ",01", 1),
		"unknown kind":           strings.Replace(pay, "transfer", "mint", 1),
		"longer than":            pay + strings.Repeat("\n", txbody.MaxLength),
	} {
		if _, err := txbody.ParseSlip(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}

func TestASlipIsNoBodyAndABodyNoSlip(t *testing.T) {
	_, body := sample(t, 2)
	if _, err := txbody.ParseSlip(body); !errors.Is(err, txbody.ErrNoSlip) || txbody.IsSlip(body) || txbody.IsSlip("What is a "+txbody.SlipMark+": line?") {
		t.Errorf("a body as a slip: %v", err)
	}
	slip := sampleSlips(t)[0]
	if _, err := txbody.Format(slip.Transfer()); err == nil {
		t.Error("a slip's transfer was written as a body")
	}
	tx, err := txbody.Parse(slip.String() + "\nTX_VERSION: 2")
	if err != nil || txbody.Verify(public, tx.Message(), tx.Signature) {
		t.Errorf("a slip's signature serves a body (%v)", err)
	}
	// The names that only slips know stay prose in a body.
	if _, err := txbody.Parse(body + "\nEXPIRES: soon\nEXPIRES: never"); err != nil {
		t.Error(err)
	}
}

func TestSlipsThatCannotBeWritten(t *testing.T) {
	for name, spoil := range map[string]func(*txbody.Slip){
		"a memo of two lines":   func(s *txbody.Slip) { s.Payments[1].Memo = "a\nPAY_3: eve 9" },
		"a memo in the name":    func(s *txbody.Slip) { s.Payments[1].To = "carol 9" },
		"unsorted inputs":       func(s *txbody.Slip) { s.Inputs[0] = utxo.Hash{3} },
		"a part of a second":    func(s *txbody.Slip) { s.Expires = expiry.Add(time.Millisecond) },
		"another kind's field":  func(s *txbody.Slip) { s.Policy = "{}" },
		"no ledger to be valid": func(s *txbody.Slip) { s.LedgerID = "" },
	} {
		s := sampleSlips(t)[0]
		if spoil(s); s.Sign(private) == nil {
			t.Errorf("%s was signed", name)
		}
	}
}

func TestOnePaymentFitsIn600Bytes(t *testing.T) {
	login := strings.Repeat("a", 39)
	s := &txbody.Slip{
		Kind: txbody.SlipTransfer, LedgerID: strings.Repeat("f", 64), From: login, Expires: expiry,
		Inputs: []utxo.Hash{{1}}, Payments: []txbody.Payment{{To: login, Amount: utxo.MaxAmount, Memo: strings.Repeat("m", 100)}},
	}
	if text, err := txbody.FormatSlip(s); err != nil || len(text) >= 600 {
		t.Errorf("%d bytes, %v", len(text), err)
	}
}

func TestSlipVotes(t *testing.T) {
	want := []txbody.SlipVote{{Voter: "bob", Signature: txbody.Signature{1}}, {Voter: "carol", Signature: txbody.Signature{2}}}
	text := txbody.FormatSlipVote(want[0]) + "\r\n  " + txbody.FormatSlipVote(want[1]) + "== "
	if got, err := txbody.ParseSlipVotes(text); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("%v, %v", got, err)
	}
	if got, err := txbody.ParseSlipVotes("VOTE: dave yes\n" + text); err == nil || !reflect.DeepEqual(got, want) {
		t.Errorf("beside a bad line: %v, %v", got, err)
	}
}

func FuzzParseSlip(f *testing.F) {
	for _, s := range sampleSlips(f) {
		f.Add(s.String() + "\n" + txbody.FormatSlipVote(txbody.SlipVote{Voter: "bob"}))
	}
	f.Fuzz(func(t *testing.T, text string) {
		_, _ = txbody.ParseSlipVotes(text)
		s, err := txbody.ParseSlip(text)
		if err != nil {
			return
		}
		plain, err := txbody.FormatSlip(s)
		if err != nil {
			t.Fatalf("read, and cannot be written: %v", err)
		}
		if back, err := txbody.ParseSlip(plain); err != nil || !reflect.DeepEqual(back, s) || !txbody.IsSlip(text) {
			t.Fatalf("%+v came back as %+v, %v", s, back, err)
		}
	})
}

func TestAccountIsProseBesideAllButABinding(t *testing.T) {
	for _, s := range sampleSlips(t) {
		if s.Kind == txbody.SlipBind {
			continue
		}
		if got, err := txbody.ParseSlip("ACCOUNT: savings\n" + s.String()); err != nil || got.String() != s.String() {
			t.Errorf("a slip of the kind %s gives %v, %v", s.Kind, got, err)
		}
	}
}

func TestPayWithNoNumberIsProse(t *testing.T) {
	for _, s := range sampleSlips(t) {
		got, err := txbody.ParseSlip("PAY_: one line for each recipient\n" + s.String())
		if err != nil || got.String() != s.String() {
			t.Errorf("a slip of the kind %s gives %v", s.Kind, err)
		}
	}
}
