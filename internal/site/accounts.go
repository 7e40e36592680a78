package site

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A balance is a row of the list of accounts.
type balance struct {
	Rank      int         `json:"rank"`
	Name      string      `json:"name"`
	Balance   utxo.Amount `json:"balance"`
	CoinCount int         `json:"coin_count"`
	Transfers int         `json:"transfers"`
	HasKey    bool        `json:"has_key"`
}

// An account is anyone who ever held a coin or a key, or a fund.
type account struct {
	balance
	History  []movement  `json:"history"` // oldest first
	Coins    []holding   `json:"coins"`
	Keys     []keyEvent  `json:"keys"`
	Terms    []fundEvent `json:"terms,omitempty"` // of a fund, oldest first
	HasBadge bool        `json:"has_badge"`       // and a feed
}

// A movement is one payment, as one of its two sides sees it.
type movement struct {
	road
	Transfer string      `json:"transfer,omitempty"` // empty for the genesis
	Time     int64       `json:"time"`
	From     string      `json:"from,omitempty"`
	To       string      `json:"to"`
	Amount   utxo.Amount `json:"amount"`
	Memo     string      `json:"memo,omitempty"`
	By       []string    `json:"by,omitempty"` // who signed for a fund

	coin utxo.Hash // the one that it made
}

type keyEvent struct {
	// Kind is that of a proposal, "genesis", or "edit" where none explains it.
	Kind  string    `json:"kind"`
	Key   string    `json:"key"` // empty if the key was removed
	Time  int64     `json:"time"`
	Block object.ID `json:"block"`
}

type accounts struct {
	byName    map[string]*account // folded
	ranked    []balance           // set by finish
	movements int
}

func (as *accounts) get(name string) *account {
	folded := ledger.Fold(name)
	a := as.byName[folded]
	if a == nil {
		a = &account{balance: balance{Name: name}}
		as.byName[folded] = a
	}
	return a
}

func (as *accounts) record(a *account, m movement) {
	if m.Transfer != "" && (len(a.History) == 0 || a.History[len(a.History)-1].Transfer != m.Transfer) {
		a.Transfers++
	}
	a.History = append(a.History, m)
	as.movements++
}

func (as *accounts) found(b *audit.Block) {
	for _, c := range b.Start {
		as.record(as.get(c.Owner), movement{Time: b.Time.Unix(), To: c.Owner, Amount: c.Amount, coin: c.ID})
	}
}

func (as *accounts) pay(t transfer, e audit.Entry) {
	from := as.get(t.From)
	for i, p := range e.Transfer.Payments {
		m := movement{t.road, t.ID, t.Time, t.From, p.To, p.Amount, p.Memo, nil, e.Outputs[i].ID}
		if to := as.get(p.To); to != from {
			as.record(to, m)
		}
		if e.Fund != nil {
			m.By = approvers(e)
		}
		as.record(from, m)
	}
}

// followKeys notes each key that a block sets or removes.
func (as *accounts) followKeys(before ledger.Keys, b *audit.Block) {
	set := func(name, kind, key string) {
		if a := as.get(name); len(a.Keys) == 0 || a.Keys[len(a.Keys)-1].Key != key {
			a.Keys = append(a.Keys, keyEvent{kind, key, b.Time.Unix(), b.Commit})
		}
	}
	for _, e := range b.Entries {
		if e.Key != nil {
			set(e.Author, string(e.Kind), e.Key.Key.String())
		}
	}
	if b.Recorded {
		return // its entries explain all that it does
	}
	kind := "edit"
	if b.Start != nil {
		kind = "genesis"
	}
	after := b.Registers.Keys
	for name, key := range after.All() {
		if old, had := before.Get(name); !had || old != key {
			set(name, kind, key.String())
		}
	}
	for name := range before.All() {
		if !after.Has(name) {
			set(name, kind, "")
		}
	}
}

// finish takes the balances from the snapshot, so that the two cannot differ.
func (as *accounts) finish(snap *snapshot.Snapshot, keys ledger.Keys, coins []coin) {
	for _, b := range snap.Balances {
		a := as.get(b.Name)
		a.Name, a.Balance = b.Name, b.Value
	}
	for name := range keys.All() {
		a := as.get(name)
		a.Name, a.HasKey = name, true
	}
	for _, f := range snap.Funds {
		as.get(f.Account()).Name = f.Account()
	}
	for _, c := range coins {
		if c.SpentBy == "" {
			a := as.get(c.Owner)
			a.Coins, a.CoinCount = append(a.Coins, c.holding), a.CoinCount+1
		}
	}
	for i, a := range slices.SortedFunc(maps.Values(as.byName), func(a, b *account) int {
		return cmp.Or(cmp.Compare(b.Balance, a.Balance), cmp.Compare(ledger.Fold(a.Name), ledger.Fold(b.Name)))
	}) {
		a.Rank, a.HasBadge = i+1, i < maxBadges
		as.ranked = append(as.ranked, a.balance)
		for j := range a.History {
			m := &a.History[j]
			if m.To = as.get(m.To).Name; m.From != "" {
				m.From = as.get(m.From).Name
			}
		}
	}
}

// maxBadges bounds the only files that there is one of for each account. One
// payout can name 500 new accounts, and Pages takes a site of 1 GB.
const maxBadges = 10_000

func (as *accounts) writeBadgesAndFeeds(out *output, genesis block, policy ledger.Policy) {
	if policy.Slips {
		out.file("badges/pay.svg", formatBadge("pay me", policy.Unit()))
	}
	for _, b := range as.ranked[:min(len(as.ranked), maxBadges)] {
		// The @ keeps a login such as "con" from naming a device on Windows.
		// No login has a dot, so that can stand for a fund's slash.
		name := "@" + strings.Replace(ledger.Fold(b.Name), "/", ".", 1)
		out.file("badges/"+name+".svg", formatBadge(b.Name, text.Number(b.Balance)+" "+policy.Unit()))
		out.file("feeds/"+name+".atom", formatFeed(as.get(b.Name), genesis, policy))
	}
}
