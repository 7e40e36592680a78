package coinplan

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	lt "github.com/gitcoin/gitcoin/internal/dev/ledgertest"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A world is bob's coins, and his slips. Tests call each coin and slip by a name.
type world struct {
	t       *testing.T
	names   map[utxo.Hash]string
	ids     map[string]utxo.Hash
	unspent map[utxo.Hash]utxo.Coin
	spent   map[utxo.Hash]bool
	// amounts has every coin that there could be.
	amounts map[utxo.Hash]utxo.Amount
	slips   map[string]Slip
}

func newWorld(t *testing.T, coins map[string]utxo.Amount) *world {
	w := &world{
		t:       t,
		names:   map[utxo.Hash]string{},
		ids:     map[string]utxo.Hash{},
		unspent: map[utxo.Hash]utxo.Coin{},
		spent:   map[utxo.Hash]bool{},
		amounts: map[utxo.Hash]utxo.Amount{},
		slips:   map[string]Slip{},
	}
	for name, amount := range coins {
		w.name(name, sha256.Sum256([]byte(name)), amount)
		w.unspent[w.ids[name]] = w.coin(w.ids[name])
	}
	return w
}

func (w *world) name(name string, id utxo.Hash, amount utxo.Amount) {
	w.names[id] = name
	w.ids[name] = id
	w.amounts[id] = amount
}

func (w *world) coin(id utxo.Hash) utxo.Coin {
	return utxo.Coin{ID: id, Owner: "bob", Amount: w.amounts[id]}
}

func (w *world) Coin(id utxo.Hash) (utxo.Coin, bool, error) {
	coin, unspent := w.unspent[id]
	return coin, unspent, nil
}

func (w *world) Spent(coins []utxo.Hash) (bool, error) {
	return slices.ContainsFunc(coins, func(id utxo.Hash) bool { return w.spent[id] }), nil
}

// inputs returns the txids of some names, which have spaces between.
func (w *world) inputs(names string) []utxo.Hash {
	var ids []utxo.Hash
	for name := range strings.FieldsSeq(names) {
		ids = append(ids, w.ids[name])
	}
	slices.SortFunc(ids, utxo.Hash.Compare)
	return ids
}

// sign makes a slip that pays carol. Its change has the slip's name and a prime.
func (w *world) sign(name string, amount utxo.Amount, inputs []utxo.Hash) {
	slip := &txbody.Slip{
		Kind:     txbody.SlipTransfer,
		LedgerID: strings.Repeat("0", 32),
		From:     "bob",
		Inputs:   slices.SortedFunc(slices.Values(inputs), utxo.Hash.Compare),
		Payments: []txbody.Payment{{To: "carol", Amount: amount, Memo: name}},
		Expires:  lt.Start,
	}
	s := Slip{ID: ledger.SlipID(slip), Transfer: slip.Transfer()}
	if outputs := w.outputs(s); len(outputs) > 1 {
		s.Change = outputs[1].ID
		w.name(name+"'", s.Change, outputs[1].Amount)
	}
	w.slips[name] = s
}

func (w *world) coins(ids []utxo.Hash) []utxo.Coin {
	var coins []utxo.Coin
	for _, id := range ids {
		coins = append(coins, w.coin(id))
	}
	return coins
}

func (w *world) outputs(s Slip) []utxo.Coin {
	return lt.Must(s.Transfer.Outputs(ledger.Sum(w.coins(s.Transfer.Inputs))))(w.t)
}

// land applies a slip as the ledger would, and reports whether it could.
func (w *world) land(name string) bool {
	s := w.slips[name]
	for _, id := range s.Transfer.Inputs {
		if _, unspent := w.unspent[id]; !unspent {
			return false
		}
	}
	for _, id := range s.Transfer.Inputs {
		delete(w.unspent, id)
		w.spent[id] = true
	}
	if s.Change != (utxo.Hash{}) {
		w.unspent[s.Change] = w.coin(s.Change)
	}
	return true
}

// lose takes a coin away as giving up the block that made it does.
func (w *world) lose(name string) { delete(w.unspent, w.ids[name]) }

func (w *world) graph() *Graph {
	var slips []Slip
	for _, name := range slices.Backward(slices.Sorted(maps.Keys(w.slips))) { // the later ones first
		slips = append(slips, w.slips[name])
	}
	return lt.Must(Trace(w, slips))(w.t)
}

// purse takes the names of the slips that are on their way.
func (w *world) purse(spendable bool, open ...string) *Purse {
	var transfers []Open
	for _, name := range open {
		s := w.slips[name]
		transfers = append(transfers, Open{
			Name:      name,
			Inputs:    w.coins(s.Transfer.Inputs),
			Outputs:   w.outputs(s),
			Spendable: spendable,
		})
	}
	coins := slices.SortedFunc(maps.Values(w.unspent), func(a, b utxo.Coin) int { return a.ID.Compare(b.ID) })
	return NewPurse(w.graph(), "bob", coins, transfers)
}

// describe writes what Make returned, in the names of the coins.
func (w *world) describe(plan Plan, err error) string {
	if rival, ok := errors.AsType[*RivalError](err); ok {
		return fmt.Sprintf("rival %d, stranded %v, held by %q", rival.Index, rival.Stranded, rival.Holder)
	}
	if coin, ok := errors.AsType[*CoinError](err); ok {
		return fmt.Sprintf("coin held by %q", coin.Holder)
	}
	if err != nil {
		return err.Error()
	}
	var names []string
	for _, coin := range plan.Inputs {
		names = append(names, w.names[coin.ID])
	}
	slices.Sort(names)
	if plan.Ends != nil {
		names = append(names, fmt.Sprint("ends ", plan.Ends))
	}
	return strings.Join(names, " ")
}

func TestMake(t *testing.T) {
	for name, c := range map[string]struct {
		// open has those of the slips below that are on their way. With asPulls, their change cannot be spent.
		open    string
		asPulls bool
		lost    string
		total   utxo.Amount
		// These name coins, with commas between two transfers.
		rivals, coins, givenUp string
		want                   string
	}{
		"the smallest coin that is enough": {total: 11, want: "fifty"},
		"the fewest coins":                 {total: 120, want: "fifty hundred"},
		"too little":                       {total: 161, want: ErrShort.Error()},
		"no coin of an open transfer":      {open: "x", total: 11, want: "hundred"},
		"change only if need be":           {open: "x", total: 140, want: "hundred x'"},
		"no change of a pull request":      {open: "x", asPulls: true, total: 140, want: ErrShort.Error()},

		"a rival's coin, though another fits": {total: 5, rivals: "hundred", want: "hundred"},
		"a rival's coin, and more":            {total: 55, rivals: "ten", want: "fifty ten"},
		"a coin of each rival":                {total: 5, rivals: "ten,hundred", want: "hundred ten"},
		"the coin that a rival's maker needs": {total: 5, rivals: "x'", want: "fifty"},
		"the change of what took its coin":    {open: "x", total: 5, rivals: "fifty", want: "x'"},
		"the very change that a rival spends": {open: "x", total: 5, rivals: "x'", want: "x'"},
		"a rival's coin is held": {
			open: "x", asPulls: true, total: 5, rivals: "ten,fifty", want: `rival 1, stranded false, held by "x"`,
		},
		"a rival's block was given up": {
			lost: "ten", total: 5, rivals: "ten", want: `rival 0, stranded true, held by ""`,
		},
		"a coin is left of such a rival": {lost: "ten", total: 5, rivals: "ten hundred", want: "hundred"},

		"a coin that must be spent": {total: 5, coins: "hundred", want: "hundred"},
		"such a coin is held":       {open: "x", total: 5, coins: "fifty", want: `coin held by "x"`},
		"such a coin is gone":       {lost: "ten", total: 5, coins: "ten", want: `coin held by ""`},

		"what was given up is ended":  {total: 5, givenUp: "hundred", want: "hundred ends [0]"},
		"one coin ends two":           {total: 5, rivals: "fifty", givenUp: "ten fifty,x'", want: "fifty ends [0 1]"},
		"what cannot be ended is not": {open: "x", total: 5, givenUp: "fifty", want: "ten"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t, map[string]utxo.Amount{"ten": 10, "fifty": 50, "hundred": 100})
			w.sign("x", 5, w.inputs("fifty"))
			w.lose(c.lost)
			transfers := func(list string) (all [][]utxo.Hash) {
				for names := range strings.FieldsFuncSeq(list, func(r rune) bool { return r == ',' }) {
					all = append(all, w.inputs(names))
				}
				return all
			}
			request := Request{
				Total:   c.total,
				Rivals:  transfers(c.rivals),
				Coins:   w.inputs(c.coins),
				GivenUp: transfers(c.givenUp),
			}
			if got := w.describe(Make(w.purse(!c.asPulls, strings.Fields(c.open)...), request)); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
		})
	}
}

func TestOnlySoManyCoinsGoToEndSlips(t *testing.T) {
	coins := map[string]utxo.Amount{}
	for i := range maxEnded + 5 {
		coins[strconv.Itoa(i)] = 1
	}
	w := newWorld(t, coins)
	request := Request{Total: 1}
	for name := range coins {
		request.GivenUp = append(request.GivenUp, w.inputs(name))
	}
	if plan := lt.Must(Make(w.purse(true), request))(t); len(plan.Inputs) != maxEnded || len(plan.Ends) != maxEnded {
		t.Errorf("%d coins end %d slips", len(plan.Inputs), len(plan.Ends))
	}
}

func TestATransferIsDeadOnlyOnceABlockHasSpentItsCoin(t *testing.T) {
	for name, c := range map[string]struct {
		landed, lost, inputs string
		dead                 bool
	}{
		"its coin is unspent":                        {inputs: "a"},
		"another slip has spent its coin":            {landed: "x", inputs: "a", dead: true},
		"one of its coins is spent":                  {landed: "x", inputs: "a b", dead: true},
		"its coin's block was given up":              {lost: "a", inputs: "a"},
		"it waits for change":                        {inputs: "y'"},
		"its maker's coin was given up":              {lost: "a", inputs: "y'"},
		"a rival of its maker's maker has landed":    {landed: "rival", inputs: "y'", dead: true},
		"its maker landed, and another coin is lost": {landed: "x", lost: "b", inputs: "x' b"},
	} {
		w := newWorld(t, map[string]utxo.Amount{"a": 50, "b": 50})
		w.sign("x", 1, w.inputs("a"))
		w.sign("y", 1, w.inputs("x'"))
		w.sign("rival", 2, w.inputs("a"))
		if c.landed != "" {
			w.land(c.landed)
		}
		w.lose(c.lost)
		if dead := lt.Must(w.graph().Dead(w.inputs(c.inputs)))(t); dead != c.dead {
			t.Errorf("%s: dead is %v", name, dead)
		}
	}
}

func TestGraph(t *testing.T) {
	w := newWorld(t, map[string]utxo.Amount{"a": 50, "b": 50, "gone": 50})
	w.sign("x", 1, w.inputs("a"))
	w.sign("y", 1, w.inputs("x'"))
	w.sign("z", 2, w.inputs("x'"))
	w.sign("rival", 2, w.inputs("a"))
	w.sign("apart", 1, w.inputs("b"))
	w.sign("stranded", 1, w.inputs("gone"))
	w.lose("gone")
	g := w.graph()
	conflicts := map[string]bool{"x y": false, "y z": true, "y rival": true, "x rival": true, "x apart": false}
	for pair, want := range conflicts {
		a, b, _ := strings.Cut(pair, " ")
		if g.Conflict(w.slips[a], w.slips[b]) != want || g.Conflict(w.slips[b], w.slips[a]) != want {
			t.Errorf("a conflict of %s is not %v", pair, want)
		}
	}
	if !g.Funded(w.slips["y"].ID) || g.Funded(w.slips["stranded"].ID) {
		t.Error("y is not funded, or stranded is")
	}
	if needs := g.Needs(w.inputs("y'")); !needs.After(w.slips["x"].ID) || needs.After(w.slips["z"].ID) {
		t.Errorf("the change of y needs %v", needs)
	}
	if g.Change(w.slips["stranded"].ID) != w.ids["stranded'"] {
		t.Error("the change that an earlier run knew is forgotten")
	}
}

// TestAPaymentLandsAtMostOnce signs three payments again and again, while an
// operator lands any slip that was ever signed, and coins go and come back.
func TestAPaymentLandsAtMostOnce(t *testing.T) {
	replacements := 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 24))
		w := newWorld(t, map[string]utxo.Amount{"a": 3, "b": 20, "c": 50, "d": 90})
		var signed []string
		paymentOf := map[string]int{}
		landed := map[int]int{}
		land := func(name string) {
			if w.land(name) {
				landed[paymentOf[name]]++
			}
		}
		toggle := func(coin string) {
			id := w.ids[coin]
			if _, unspent := w.unspent[id]; unspent {
				w.lose(coin)
			} else if !w.spent[id] {
				w.unspent[id] = w.coin(id)
			}
		}
		for step := range 20 {
			payment := 1 + random.IntN(3)
			switch act := random.IntN(5); {
			case act == 0 && signed != nil:
				land(signed[random.IntN(len(signed))])
			case act == 1:
				toggle(string(rune('a' + random.IntN(4))))
			case landed[payment] == 0:
				g := w.graph()
				request := Request{Total: utxo.Amount(payment)}
				var open []string
				for _, name := range signed {
					s := w.slips[name]
					if paymentOf[name] == payment && !lt.Must(g.Dead(s.Transfer.Inputs))(t) {
						request.Rivals = append(request.Rivals, s.Transfer.Inputs)
					} else if open == nil && g.Funded(s.ID) && random.IntN(2) == 0 {
						open = []string{name}
					}
				}
				plan, err := Make(w.purse(true, open...), request)
				if err != nil {
					continue
				}
				var inputs []utxo.Hash
				for _, coin := range plan.Inputs {
					inputs = append(inputs, coin.ID)
				}
				name := fmt.Sprint("slip", step)
				w.sign(name, request.Total, inputs)
				paymentOf[name] = payment
				signed = append(signed, name)
				replacements += min(1, len(request.Rivals))
			}
		}
		for _, coin := range []string{"a", "b", "c", "d"} {
			w.lose(coin)
			toggle(coin)
		}
		for range signed {
			for _, i := range random.Perm(len(signed)) {
				land(signed[i])
			}
		}
		for payment, times := range landed {
			if times > 1 {
				t.Errorf("seed %d: payment %d has landed %d times", seed, payment, times)
			}
		}
	}
	if replacements < 200 {
		t.Errorf("only %d slips were replacements", replacements)
	}
}
