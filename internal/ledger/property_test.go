package ledger_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// mutate changes a byte or a line of the body or of a coin, or the set of files.
func mutate(random *rand.Rand, d *draft.Draft, other object.Edit) {
	const alphabet = "0123456789abcdefABz-_:,\"{} \n"
	garble := func(text []byte) []byte {
		text, i := slices.Clone(text), random.IntN(len(text))
		switch c := alphabet[random.IntN(len(alphabet))]; random.IntN(4) {
		case 0:
			return slices.Delete(text, i, i+1)
		case 1:
			return slices.Insert(text, i, c)
		case 2:
			text[i] = c
			return text
		}
		lines := bytes.Split(text, []byte("\n"))
		return bytes.Join(slices.Delete(lines, i%len(lines), i%len(lines)+1), []byte("\n"))
	}
	switch e := &d.Edits[random.IntN(len(d.Edits))]; {
	case random.IntN(2) == 0:
		d.Body = string(garble([]byte(d.Body)))
	case e.Data != nil && random.IntN(4) > 0:
		e.Data = garble(e.Data)
	case random.IntN(2) == 1:
		d.Edits = append(d.Edits, other)
	default:
		path := e.Path
		d.Edits = slices.DeleteFunc(d.Edits, func(e object.Edit) bool { return e.Path == path })
	}
}

// meaning is all that a transfer does and says. Heights are advisory.
func meaning(v *ledger.Verdict) string {
	var b strings.Builder
	for _, c := range slices.Concat(v.Inputs, v.Outputs) {
		b.WriteString(c.ID.String() + " " + c.Owner + " " + c.Amount.String() + " " + c.Nonce.String() + "\n")
	}
	return b.String() + string(v.Transfer.Message()) + v.Transfer.Signature.String() + v.Transfer.Root.String()
}

func TestRandomTransfersConserveTheSupply(t *testing.T) {
	holders := []string{"alice", "bob", "carol", "Dave-1"}
	for seed := range uint64(4) {
		random := rand.New(rand.NewPCG(seed, 0))
		l := lt.New(t, lt.Config{Holders: holders, Policy: func(p *ledger.Policy) { p.Format = ledger.Format(1 + seed%2) }})
		refused := 0
		for range 25 {
			from := holders[random.IntN(len(holders))]
			coins := l.Coins(from)
			if len(coins) == 0 {
				continue
			}
			spend := draft.Spend{From: from, Version: 1 + random.IntN(2), Inputs: coins[:1+random.IntN(len(coins))]}
			for left := coins[0].Amount; left > 0 && len(spend.Payments) < spend.Version*spend.Version; {
				p := txbody.Payment{To: holders[random.IntN(len(holders))], Amount: 1 + utxo.Amount(random.Int64N(int64(left))), Memo: "a memo"[:6*random.IntN(2)]}
				spend.Payments, left = append(spend.Payments, p), left-p.Amount
			}
			honest := l.Spend(spend)
			want, land := meaning(lt.Must(l.Judge(honest))(t)), honest
			for range 40 {
				other := object.Edit{Path: l.State().Policy.Format.CoinPath(coins[len(coins)-1].ID), Data: honest.Edits[len(honest.Edits)-1].Data}
				mutant := redo(l, honest, func(d *draft.Draft) { mutate(random, d, other) })
				switch v, err := l.Judge(mutant); {
				case ledger.AsRefusal(err) != nil:
					refused++
				case err != nil:
					t.Fatalf("seed %d: no verdict: %v", seed, err)
				case v.Transfer == nil || meaning(v) != want:
					t.Fatalf("seed %d: a mutant passes with another meaning:\n%s", seed, mutant.Body)
				default:
					land = mutant
				}
			}
			l.Land(land)
			var supply utxo.Amount
			for c, err := range l.Chain.Coins() {
				supply += lt.Must(c, err)(t).Amount
			}
			if supply != 4000 {
				t.Fatalf("seed %d: the supply is %d", seed, supply)
			}
		}
		if refused < 400 {
			t.Errorf("seed %d: only %d mutants were refused", seed, refused)
		}
	}
}
