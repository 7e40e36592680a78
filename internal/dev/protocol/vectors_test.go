// Package protocol tests what holds across packages: the published vectors,
// the frozen ledgers, the layering, and that the manual names every rule.
package protocol

import (
	"cmp"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/vote"
	"github.com/gitcoin/gitcoin/pkg/merkle"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

type claim struct {
	Why   string
	TxID  utxo.Hash
	Other *utxo.Hash
	Steps []struct {
		Sibling   utxo.Hash
		Direction string
	}
	Valid bool
}

func (c claim) proof() merkle.Proof {
	p := merkle.Proof{}
	for _, s := range c.Steps {
		p = append(p, merkle.Step{Sibling: s.Sibling, Left: s.Direction == "left"})
	}
	return p
}

type outputs []struct {
	TxID   utxo.Hash
	Owner  string
	Amount utxo.Amount
}

func (all outputs) coins(nonce utxo.Hash) (coins []utxo.Coin) {
	for _, o := range all {
		coins = append(coins, utxo.Coin{ID: o.TxID, Owner: o.Owner, Amount: o.Amount, Nonce: nonce})
	}
	return coins
}

type vectors struct {
	Sets []struct {
		Format           ledger.Format
		TxIDs            []utxo.Hash
		Root             utxo.Hash
		Proofs, Absences []claim
	}
	Transfers []struct {
		Name, Body, Verdict, Message string
		Format                       ledger.Format
		Key                          string `json:"public_key"`
		Funds                        utxo.Amount
		Nonce                        utxo.Hash
		Outputs                      outputs
	}
	SlipFieldOrder []string `json:"slip_field_order"`
	Slips          []struct {
		Name, Signer, Text, Verdict, Plain, Message string
		Key                                         string    `json:"public_key"`
		ID                                          utxo.Hash `json:"proposal_id"`
		Funds                                       utxo.Amount
		Nonce                                       utxo.Hash
		Outputs                                     outputs
		UsedIDPath                                  string `json:"used_id_path"`
		UsedIDFile                                  string `json:"used_id_file"`
	}
	PaymentIDs []struct {
		Tag       txbody.IDSource
		Text      string
		Cancelled int
		ID        txbody.PaymentID `json:"payment_id"`
	} `json:"payment_ids"`
	Votes []struct {
		Pull                    int
		Proposal                utxo.Hash `json:"proposal_id"`
		Voter, Message, Comment string
	}
	Rotations []struct {
		Ledger        string `json:"ledger_id"`
		Old           string `json:"old_key"`
		Message, Body string
	}
}

func load(t *testing.T) (v vectors) {
	t.Helper()
	if err := json.Unmarshal(lt.Must(os.ReadFile("../../../testdata/vectors.json"))(t), &v); err != nil {
		t.Fatal(err)
	}
	if len(v.Sets) == 0 || len(v.Transfers) == 0 || len(v.Slips) == 0 || len(v.Votes) == 0 || len(v.Rotations) == 0 || len(v.PaymentIDs) == 0 {
		t.Fatal("a part of the vectors is empty")
	}
	return v
}

var checks = map[ledger.Format]func(root, txid utxo.Hash, p merkle.Proof) bool{1: merkle.Check, 2: merkle.CheckTrie}

func TestSetVectors(t *testing.T) {
	for _, v := range load(t).Sets {
		set := v.Format.NewSet(v.TxIDs)
		if set.Root() != v.Root {
			t.Errorf("format %d, %d txids: root %s, want %s", v.Format, len(v.TxIDs), set.Root(), v.Root)
		}
		for _, c := range v.Proofs {
			ours, _ := set.Prove(c.TxID)
			if checks[v.Format](v.Root, c.TxID, c.proof()) != c.Valid || c.Valid && !slices.Equal(ours, c.proof()) {
				t.Errorf("format %d, %d txids: %s", v.Format, len(v.TxIDs), c.Why)
			}
		}
		for _, c := range v.Absences {
			ours, _ := merkle.NewTrie(v.TxIDs).ProveAbsent(c.TxID)
			if merkle.CheckAbsent(v.Root, c.TxID, merkle.Absence{Proof: c.proof(), Other: c.Other}) != c.Valid || c.Valid && !slices.Equal(ours.Proof, c.proof()) {
				t.Errorf("absence among %d txids: %s", len(v.TxIDs), c.Why)
			}
		}
	}
}

func TestTransferVectors(t *testing.T) {
	for _, v := range load(t).Transfers {
		t.Run(v.Name, func(t *testing.T) {
			verdict := "valid"
			tx, err := txbody.Parse(v.Body)
			switch {
			case err != nil:
				verdict = "unreadable"
			case !txbody.Verify(lt.Must(txbody.ParsePublicKey(v.Key))(t), tx.Message(), tx.Signature):
				verdict = "bad-signature"
			case !checks[v.Format](tx.Root, tx.Inputs[0], tx.Proofs[0]):
				verdict = "bad-proof"
			}
			if verdict != v.Verdict {
				t.Fatalf("%s, want %s (%v)", verdict, v.Verdict, err)
			}
			if verdict != "valid" {
				return
			}
			if err := tx.Sign(lt.Key("alice"), v.Funds); err != nil {
				t.Fatal(err)
			}
			if body := lt.Must(txbody.Format(tx))(t); body != v.Body || string(tx.Message()) != v.Message {
				t.Errorf("signed and written again:\n%s\n%s", body, tx.Message())
			}
			if got, want := lt.Must(tx.Outputs(v.Funds))(t), v.Outputs.coins(v.Nonce); !slices.Equal(got, want) {
				t.Errorf("outputs %v, want %v", got, want)
			}
		})
	}
}

func TestSlipVectors(t *testing.T) {
	for _, v := range load(t).Slips {
		t.Run(v.Name, func(t *testing.T) {
			verdict := "valid"
			slip, err := txbody.ParseSlip(v.Text)
			if err != nil {
				verdict = "unreadable"
			} else if !txbody.Verify(lt.Must(txbody.ParsePublicKey(v.Key))(t), slip.Message(), slip.Signature) {
				verdict = "bad-signature"
			}
			if verdict != v.Verdict {
				t.Fatalf("%s, want %s (%v)", verdict, v.Verdict, err)
			}
			if verdict != "valid" {
				return
			}
			if err := slip.Sign(lt.Key(v.Signer)); err != nil {
				t.Fatal(err)
			}
			if slip.String() != v.Plain || string(slip.Message()) != v.Message || ledger.SlipID(slip) != v.ID {
				t.Errorf("signed and written again:\n%s\n%s\n%s", slip, slip.Message(), ledger.SlipID(slip))
			}
			if tx := cmp.Or(slip.Transfer(), slip.Spending([]utxo.Hash{{1}})); tx != nil {
				if got, want := lt.Must(tx.Outputs(v.Funds))(t), v.Outputs.coins(v.Nonce); !slices.Equal(got, want) {
					t.Errorf("outputs %v, want %v", got, want)
				}
			}
		})
	}
}

func TestPaymentIDVectors(t *testing.T) {
	all := load(t)
	for _, v := range all.PaymentIDs {
		if got := txbody.DerivePaymentID(v.Tag, v.Text, v.Cancelled); got != v.ID {
			t.Errorf("%+v gives %s", v, got)
		}
	}
	for _, v := range all.Slips {
		if v.UsedIDPath == "" {
			continue
		}
		l := lt.New(t, lt.Config{Policy: lt.Rules2NoForge})
		l.Land(l.FundSlip("alice", "Prizes", 1, "alice"))
		l.Land(l.PayByID("bob", "fund/Prizes", 100, "seed"))
		l.Land(&lt.Pull{Slip: lt.Must(txbody.ParseSlip(v.Text))(t)})
		file := lt.Must(l.Repo.Stat(l.Chain.Tree(), v.UsedIDPath))(t)
		if got := string(lt.Must(l.Repo.Blob(file.ID, 4096))(t)); got != v.UsedIDFile {
			t.Errorf("%s leaves\n%s", v.Name, got)
		}
	}
}

func TestEveryKindOfSlipHasAVector(t *testing.T) {
	seen := map[txbody.SlipKind]bool{}
	for _, v := range load(t).Slips {
		if v.Verdict != "valid" {
			continue
		}
		slip := lt.Must(txbody.ParseSlip(v.Text))(t)
		seen[slip.Kind] = true
		if ledger.Kind(slip.Kind).NamesCommit() != (slip.After != "") {
			t.Errorf("%s: the ledger and the slip's form disagree on AFTER_COMMIT", v.Name)
		}
		if ledger.Kind(slip.Kind).UsesID() == slip.PaymentID.IsZero() {
			t.Errorf("%s: the ledger and the slip's form disagree on PAYMENT_ID", v.Name)
		}
	}
	for _, kind := range txbody.SlipKinds() {
		if !seen[kind] {
			t.Errorf("no valid vector has the kind %s", kind)
		}
	}
}

// No kind has every field, so the vectors of whole slips leave part of the order open.
func TestTheOrderOfASlipsFields(t *testing.T) {
	full := txbody.Slip{
		Kind: txbody.SlipRegister, LedgerID: "x", From: "x", Fund: "x", Signers: []string{"x"}, Threshold: 1,
		Inputs: []utxo.Hash{{1}}, Payments: []txbody.Payment{{To: "x", Amount: 1}},
		PaymentID: txbody.PaymentID{1}, Terms: txbody.BountyTerms{Subject: "x", Arbiter: "x"}, Bounty: "x",
		Coin: utxo.Hash{1}, Policy: "x", Account: "x", After: "x",
	}
	var got []string
	for line := range strings.Lines(full.String()) {
		name, _, _ := strings.Cut(line, ":")
		got = append(got, name)
	}
	if want := slices.Concat(load(t).SlipFieldOrder, []string{"SIGNATURE"}); !slices.Equal(got, want) {
		t.Errorf("the order is %v, want %v", got, want)
	}
}

func TestVoteAndRotationVectors(t *testing.T) {
	all, state := load(t), lt.New(t, lt.Config{}).State()
	for _, v := range all.Votes {
		ballot := lt.Must(vote.Open(state, &ledger.Verdict{Kind: ledger.KindChange, ID: v.Proposal}, v.Pull))(t)
		if comment := lt.Must(ballot.Sign(lt.Key(v.Voter)))(t); comment != v.Comment || string(lt.Must(ballot.Message())(t)) != v.Message {
			t.Errorf("vote %q, want %q", comment, v.Comment)
		}
	}
	for _, v := range all.Rotations {
		k := lt.Must(txbody.ParseKeyChange(v.Body))(t)
		if m := k.Message(v.Ledger); string(m) != v.Message || !txbody.Verify(lt.Must(txbody.ParsePublicKey(v.Old))(t), m, k.Signature) {
			t.Errorf("rotation %q, want %q with a good signature", m, v.Message)
		}
	}
}
