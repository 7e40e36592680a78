package txbody_test

import (
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

var (
	private = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	public  = txbody.PublicKey(private[ed25519.SeedSize:])
)

func Example() {
	tx := &txbody.Transfer{Version: 1, From: "alice", Inputs: []utxo.Hash{{1}}, Payments: []txbody.Payment{{To: "bob", Amount: 50}}}
	if err := tx.Sign(private, 80); err != nil {
		panic(err)
	}
	body, _ := txbody.Format(tx)

	got, _ := txbody.Parse("Thanks for the review!\r\n" + body)
	coins, _ := got.Outputs(80)
	fmt.Println(got.Title(), txbody.Verify(public, got.Message(), got.Signature))
	fmt.Println("change:", coins[1].Amount)
	// Output:
	// tx: alice → bob 50 GTC true
	// change: 30
}

func sample(t testing.TB, version int) (*txbody.Transfer, string) {
	tx := &txbody.Transfer{
		Version: version, From: "alice", Inputs: []utxo.Hash{{1}, {2}}, Payments: []txbody.Payment{{To: "bob", Amount: 50, Memo: "Re: a <!-- b"}},
		Root: utxo.Hash{9}, Proofs: []merkle.Proof{{{Sibling: utxo.Hash{3}, Left: true}, {Sibling: utxo.Hash{4}}}, {}},
	}
	if version == 2 {
		tx.LedgerID, tx.Payments = "ledger", append(tx.Payments, txbody.Payment{To: "carol", Amount: 1})
	}
	if err := tx.Sign(private, 80); err != nil {
		t.Fatal(err)
	}
	body, err := txbody.Format(tx)
	if err != nil {
		t.Fatal(err)
	}
	return tx, body
}

func TestBodiesAsPeoplePasteThem(t *testing.T) {
	for version := 1; version <= 2; version++ {
		want, body := sample(t, version)
		one, two := want.Inputs[0].String(), want.Inputs[1].String()
		for name, text := range map[string]string{
			"CRLF":           strings.ReplaceAll(body, "\n", "\r\n"),
			"mixed ends":     strings.Replace(strings.Replace(body, "\n", "\r", 1), "\n", "\r\n", 2),
			"mark":           "\ufeff" + body,
			"odd spaces":     strings.ReplaceAll(strings.Replace(body, ": ", "\u00a0:\u3000", 3), "\n", " \t\n\u2003\u200b"),
			"prose":          "From: me\nTo do: nothing\n```\n" + body + "\n```\n> AMOUNT: 9",
			"comments":       "<!-- a\nFROM: you\n--><!--> " + body + "\n  <!-- never closed\nFROM: x",
			"pasted twice":   body + "\n\n" + body,
			"padding":        strings.Replace(body, "\nMERKLE_ROOT", "==\nMERKLE_ROOT", 1),
			"unsorted input": strings.Replace(body, one+","+two, two+" , "+one+",", 1),
		} {
			if got, err := txbody.Parse(text); err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("version %d, %s: %+v, %v", version, name, got, err)
			}
		}
	}
}

func TestBodiesThatAreRefused(t *testing.T) {
	tx, v1 := sample(t, 1)
	_, v2 := sample(t, 2)
	for _, c := range []struct{ body, old, new, want string }{
		{v1, "TO: bob", "TO: bob\nTO: eve", "TO is given twice"},
		{v1, "TO: bob", "TO: @bob", "not a login"},
		{v1, "TO: bob\n", "", "TO is missing"},
		{v1, "AMOUNT: 50", "AMOUNT: -50", "not from 1"},
		{v1, "TX_VERSION: 1", "TX_VERSION: 3", "versions 1 and 2"},
		{v1, tx.Inputs[1].String(), tx.Inputs[0].String(), "listed twice"},
		{v1, "SIGNATURE: ", "SIGNATURE: A", "64 bytes"},
		{v1, "MERKLE_ROOT", "Root", "MERKLE_ROOT is missing"},
		{v1, `"left"`, `"up"`, `"left" or "right"`},
		{v1, `:[]`, `:null`, "no proof for the input"},
		{v1, "FROM", "PAY_1: eve 5\nFROM", "no place"},
		{v1, "FROM", "LEDGER_ID: x\nFROM", "no place"},
		{v1, "Re:", "\xff", "UTF-8"},
		{v1, "Re:", strings.Repeat("é", txbody.MaxLength), "longer than"},
		{v2, "PAY_2", "PAY_02", "PAY_2 is missing"},
		{v2, "carol 1", "carol", "whole number"},
		{v2, "carol 1", "carol 9007199254740991", "do not add up"},
		{v2, "LEDGER_ID: ledger", "LEDGER_ID: a b", "not a ledger id"},
		{v2, ",-", "", "1 proofs for 2 inputs"},
		{v2, ",-", ",AAAA", "whole steps"},
	} {
		if _, err := txbody.Parse(strings.Replace(c.body, c.old, c.new, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %.30q: %v, want %q", c.new, err, c.want)
		}
	}
	if _, err := txbody.Parse("Explain what TX_VERSION means."); !errors.Is(err, txbody.ErrNoBody) {
		t.Errorf("prose: %v", err)
	}
}

func TestAMemoCannotAddAField(t *testing.T) {
	for _, memo := range []string{"x\nTO: eve", "x\rTO: eve", " x", "x\u00a0"} {
		tx, _ := sample(t, 1)
		tx.Payments[0].Memo = memo
		if _, err := txbody.Format(tx); err == nil || tx.Sign(private, 80) == nil {
			t.Errorf("%q was taken", memo)
		}
	}
}

func TestWeakKeys(t *testing.T) {
	for digits, want := range map[string]string{
		"01" + strings.Repeat("00", 31):                                    "small order",
		strings.Repeat("00", 32):                                           "small order",
		"01" + strings.Repeat("00", 30) + "80":                             "small order",
		"ec" + strings.Repeat("ff", 30) + "7f":                             "small order",
		"c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac037a": "small order",
		"c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac03fa": "small order",
		"26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05": "small order",
		"26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc85": "small order",
		strings.Repeat("00", 31) + "80":                                    "small order",
		"ec" + strings.Repeat("ff", 31):                                    "small order",
		"f0" + strings.Repeat("ff", 30) + "7f":                             "canonical",
		"02" + strings.Repeat("00", 31):                                    "not a point",
	} {
		b, _ := hex.DecodeString(digits)
		if err := txbody.PublicKey(b).Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", digits, err, want)
		}
	}
	// The identity signs everything with R = identity and S = 0.
	key, sig := txbody.PublicKey{1}, txbody.Signature{1}
	if !ed25519.Verify(key[:], []byte("x"), sig[:]) || txbody.Verify(key, []byte("x"), sig) {
		t.Error("a key that anyone can sign for is not told from a good one")
	}
}

func TestKeyText(t *testing.T) {
	for _, s := range []string{public.String(), public.String() + "=", base64.StdEncoding.EncodeToString(public[:])} {
		if k, err := txbody.ParsePublicKey(s); k != public || err != nil {
			t.Errorf("%s: %v", s, err)
		}
	}
	secret := base64.RawURLEncoding.EncodeToString(private)
	if _, err := txbody.ParsePublicKey(secret); err == nil || strings.Contains(err.Error(), secret[:8]) {
		t.Errorf("a private key gives %v", err)
	}
}

func FuzzParse(f *testing.F) {
	for version := 1; version <= 2; version++ {
		_, body := sample(f, version)
		f.Add(body)
	}
	f.Add("TX_VERSION: ROTATE_KEY\nUSERNAME: a\nPUBLIC_KEY: " + public.String() + "\nAFTER_COMMIT: " + strings.Repeat("0", 40) + "\nSIGNATURE: " + txbody.Signature{}.String())
	f.Fuzz(func(t *testing.T, text string) {
		if k, err := txbody.ParseKeyChange(text); err == nil {
			if _, err := txbody.FormatKeyChange(k); err != nil {
				t.Fatal(err)
			}
		}
		roundTrip(t, text)
	})
}

func FuzzProof(f *testing.F) {
	var heads [2]string
	for i := range heads {
		_, body := sample(f, i+1)
		head, proof, _ := strings.Cut(body, "MERKLE_PROOF: ")
		heads[i] = head + "MERKLE_PROOF: "
		f.Add(proof)
	}
	f.Fuzz(func(t *testing.T, proof string) {
		roundTrip(t, heads[0]+proof)
		roundTrip(t, heads[1]+proof)
	})
}

// FuzzPlainProof requires that the short cut for one input reads what the JSON
// decoder reads. A space after the brace keeps a proof off the short cut.
func FuzzPlainProof(f *testing.F) {
	tx, _ := sample(f, 1)
	tx.Inputs, tx.Proofs = tx.Inputs[:1], tx.Proofs[:1]
	body, _ := txbody.Format(tx)
	head, proof, _ := strings.Cut(body, "MERKLE_PROOF: {")
	f.Add(proof)
	f.Add(strings.Replace(proof, "]}", ",]}", 1))
	f.Fuzz(func(t *testing.T, proof string) {
		proof, _, _ = strings.Cut(strings.ReplaceAll(proof, "\r", ""), "\n")
		fast, _ := txbody.Parse(head + "MERKLE_PROOF: {" + proof)
		slow, _ := txbody.Parse(head + "MERKLE_PROOF: { " + proof)
		if !reflect.DeepEqual(fast, slow) {
			t.Errorf("%+v, but the decoder reads %+v", fast, slow)
		}
	})
}

// roundTrip requires that what is read means the same once written again. A
// block records the plain form, and an audit reads that.
func roundTrip(t *testing.T, text string) {
	tx, err := txbody.Parse(text)
	if err != nil {
		return
	}
	body, err := txbody.Format(tx)
	if again, errAgain := txbody.Parse(body); err != nil || errAgain != nil || !reflect.DeepEqual(again, tx) {
		t.Fatalf("%+v came back as %+v: %v, %v", tx, again, err, errAgain)
	}
}
