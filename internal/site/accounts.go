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
	Unbound   bool        `json:"unbound,omitzero"`
}

// An account is anyone who ever held a coin or a key, or a fund. A bounty is none.
type account struct {
	balance
	stakes
	Keys     []keyEvent  `json:"keys"`
	Terms    []fundEvent `json:"terms,omitempty"` // of a fund, oldest first
	HasBadge bool        `json:"has_badge"`       // and a feed

	// The places of the coins that its payments made, and of those that it holds.
	moved, held []int
}

// A statement is all that the page of an account shows.
type statement struct {
	account
	History []movement `json:"history"` // oldest first
	Coins   []holding  `json:"coins"`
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
	// Kind is left out for a plain transfer. Refund is as in [snapshot.Coin].
	Kind   ledger.Kind `json:"kind,omitempty"`
	Refund bool        `json:"refund,omitzero"`
	// Subject is that of the bounty on either side.
	Subject string `json:"subject,omitempty"`

	Coin utxo.Hash `json:"coin"` // the one that it made
}

type keyEvent struct {
	// Kind is that of a proposal, "genesis", or "edit" where none explains it.
	Kind  string    `json:"kind"`
	Key   string    `json:"key"` // empty if the key was removed
	Time  int64     `json:"time"`
	Block object.ID `json:"block"`
}

type accounts struct {
	byName  map[string]*account // folded
	signers map[int][]string    // of the funds' transfers, by place

	// finish sets these.
	book   *snapshot.Book
	ranked []*account
	rows   int // of all their pages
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

// record notes that an account was a side of the payment that made a coin.
func (as *accounts) record(a *account, place int) {
	coins := as.book.Coins
	if by := coins[place].MadeBy; by != snapshot.None && (a.moved == nil || coins[a.moved[len(a.moved)-1]].MadeBy != by) {
		a.Transfers++
	}
	a.moved = append(a.moved, place)
	as.rows++
}

// movementAt returns the payment that made the coin at a place, or its share of the genesis.
func movementAt(book *snapshot.Book, place int) movement {
	c := book.Coins[place]
	m := movement{
		Time:   book.Founded(),
		To:     book.Shown(c.Owner),
		Amount: c.Amount,
		Memo:   book.Memo(c),
		Refund: c.Refund,
		Coin:   c.ID,
	}
	if c.MadeBy == snapshot.None {
		return m
	}
	t := book.Transfers[c.MadeBy]
	m.road = road{Pull: t.Pull, Slip: t.Slip}
	m.Transfer = short(t.ID)
	m.Time = book.Landed(t)
	m.From = book.Shown(t.Payer)
	m.Kind = t.Kind()
	m.Subject = cmp.Or(book.Subject(t.Payer), book.Subject(c.Owner))
	return m
}

func (as *accounts) history(a *account, places []int) []movement {
	rows := make([]movement, len(places))
	for i, place := range places {
		rows[i] = movementAt(as.book, place)
		if rows[i].From == a.Name {
			rows[i].By = as.signers[int(as.book.Coins[place].MadeBy)]
		}
	}
	return rows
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
func (as *accounts) finish(book *snapshot.Book, r *ledger.Registers) {
	as.book = book
	named := map[snapshot.Name]*account{}
	of := func(n snapshot.Name) *account {
		if named[n] == nil {
			named[n] = as.get(book.Shown(n))
			named[n].Name = book.Shown(n)
		}
		return named[n]
	}
	for place, c := range book.Coins {
		owner := of(c.Owner)
		if c.SpentBy == snapshot.None {
			owner.held, owner.CoinCount = append(owner.held, place), owner.CoinCount+1
		}
		if c.MadeBy == snapshot.None {
			as.record(owner, place)
		} else if t := book.Transfers[c.MadeBy]; place < int(t.First+t.Count) {
			if as.record(owner, place); of(t.Payer) != owner {
				as.record(of(t.Payer), place)
			}
		}
	}
	for _, b := range book.Balances {
		as.get(b.Name).Balance = b.Value
	}
	for name := range r.Keys.All() {
		a := as.get(name)
		a.Name, a.HasKey = name, true
	}
	for _, f := range book.Funds {
		as.get(f.Account()).Name = f.Account()
	}
	maps.DeleteFunc(as.byName, func(name string, _ *account) bool { return utxo.IsBounty(name) })
	as.ranked = slices.SortedFunc(maps.Values(as.byName), func(a, b *account) int {
		return cmp.Or(cmp.Compare(b.Balance, a.Balance), cmp.Compare(ledger.Fold(a.Name), ledger.Fold(b.Name)))
	})
	for i, a := range as.ranked {
		a.Rank, a.HasBadge, a.Unbound = i+1, i < maxBadges, waits(r, a.Name)
	}
}

func (as *accounts) writePages(out *output) (shards int) {
	key := func(a *account) string { return ledger.Fold(a.Name) }
	return writeTable(out, "accounts", as.ranked, as.rows, key, func(_ statement, a *account) statement {
		s := statement{*a, as.history(a, a.moved), make([]holding, len(a.held))}
		for i, place := range a.held {
			s.Coins[i] = holdingOf(as.book, as.book.Coins[place])
		}
		return s
	})
}

// maxBadges bounds the only files that there is one of for each account. One
// payout can name 500 new accounts, and Pages takes a site of 1 GB.
const maxBadges = 10_000

// fileName names an account's badge and feed. The @ keeps a login such as "con"
// from naming a device on Windows. A dot stands for a fund's slash, so a login
// that begins as a fund would gets a second @.
func fileName(account string) string {
	name := ledger.Fold(account)
	if strings.HasPrefix(name, "fund.") {
		return "@@" + name
	}
	return "@" + strings.Replace(name, "/", ".", 1)
}

func (as *accounts) writeBadgesAndFeeds(out *output, genesis block, policy ledger.Policy) {
	if policy.Slips {
		out.file("badges/pay.svg", formatBadge("pay me", policy.Unit()))
	}
	for _, b := range as.ranked[:min(len(as.ranked), maxBadges)] {
		name := fileName(b.Name)
		out.file("badges/"+name+".svg", formatBadge(b.Name, text.Number(b.Balance)+" "+policy.Unit()))
		out.file("feeds/"+name+".atom", formatFeed(b.Name, as.history(b, newest(b.moved, feedEntries)), genesis, policy))
	}
}
