package site

import (
	"cmp"
	"encoding/hex"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// The types of this package that have JSON names are mirrored in docs/assets/types.js.

// A road is how a proposal came.
type road struct {
	Pull int  `json:"pull,omitzero"` // the number of a pull request, or of a slip's issue
	Slip bool `json:"slip,omitzero"`
	// Moves tells which home gave the number. Movements leave it out, since they link to none.
	Moves int `json:"moves,omitzero"`
}

// A transfer is a row of the list of transfers.
type transfer struct {
	road
	ID       string    `json:"id"` // as [short] cuts it
	Time     int64     `json:"time"`
	From     string    `json:"from"`
	Amount   int64     `json:"amount"`
	Count    int       `json:"count"` // of its payments, which the summary cuts short
	Payments []payment `json:"payments"`
	// Kind is left out for a plain transfer.
	Kind ledger.Kind `json:"kind,omitempty"`
	// Subject is that of the bounty which pays, or which the first payment goes to.
	Subject string `json:"subject,omitempty"`
}

func (h *history) transferAt(book *snapshot.Book, place int) transfer {
	t := book.Transfers[place]
	way := road{t.Pull, t.Slip, h.homes.movesAt(place, h.registers.Policy)}
	row := transfer{road: way, ID: short(t.ID), Time: book.Landed(t), From: book.Shown(t.Payer), Count: int(t.Count)}
	for _, c := range book.Paid(t) {
		row.Payments = append(row.Payments, payment{To: book.Shown(c.Owner), Amount: c.Amount, Memo: book.Memo(c)})
		row.Amount += int64(c.Amount)
	}
	row.Kind = t.Kind()
	row.Subject = cmp.Or(book.Subject(t.Payer), book.Subject(book.Coins[t.First].Owner))
	return row
}

// short is how lists name a transfer. Half of its id is still too long for
// anyone to make two alike.
func short(id utxo.Hash) string { return hex.EncodeToString(id[:len(id)/2]) }

// shortID names the transfer at a place, if there is one.
func shortID(book *snapshot.Book, place int32) string {
	if place == snapshot.None {
		return ""
	}
	return short(book.Transfers[place].ID)
}

type payment struct {
	To     string      `json:"to"`
	Amount utxo.Amount `json:"amount"`
	Memo   string      `json:"memo,omitempty"`
}

// A proposal is what every entry of a block has.
type proposal struct {
	road
	Kind   ledger.Kind `json:"kind"`
	ID     utxo.Hash   `json:"id,omitzero"`
	Commit object.ID   `json:"commit,omitzero"`
	Author string      `json:"author,omitempty"`
	Votes  []approval  `json:"votes,omitempty"`
	// Key is the author's as the proposal was judged, if they had one.
	Key string `json:"key,omitempty"`
	// Fund is the one whose signers decided, as it was then. NextFund is what the
	// slip in Text makes of one. A void slip has its Text too.
	Fund     *ledger.Fund `json:"fund,omitzero"`
	NextFund *ledger.Fund `json:"next_fund,omitzero"`
	Text     string       `json:"text,omitempty"`
	// BeforePolicy says that its votes name the ledger by its genesis.
	BeforePolicy bool `json:"before_policy,omitzero"`
	// Coin is what a registration named in place of votes.
	Coin utxo.Hash `json:"coin,omitzero"`
	// Account is the login in a binding. Claims is as in [ledger.Verdict].
	Account string `json:"account,omitempty"`
	Claims  bool   `json:"claims,omitzero"`
}

type approval struct {
	Voter string `json:"voter"`
	// A signed vote has these. Key is the voter's before the block.
	Signature string `json:"signature,omitempty"`
	Key       string `json:"key,omitempty"`
}

// A detail is all that the page of one transfer shows and verifies.
type detail struct {
	proposal
	Block    int       `json:"block"` // its place in the list of blocks
	Body     string    `json:"body"`
	Unsigned bool      `json:"unsigned"`
	Inputs   []holding `json:"inputs"`
	Outputs  []holding `json:"outputs"`
	// Release is set if the coins leave an escrow. A return has no Body.
	Release *release `json:"release,omitzero"`
}

type holding struct {
	ID     utxo.Hash   `json:"id"`
	Owner  string      `json:"owner"`
	Amount utxo.Amount `json:"amount"`
}

func holdingOf(book *snapshot.Book, c snapshot.Coin) holding {
	return holding{c.ID, book.Written(c.Owner), c.Amount}
}

type block struct {
	Commit   object.ID     `json:"commit"`
	Height   int64         `json:"height"`
	Time     int64         `json:"time"`
	Root     utxo.Hash     `json:"root"`
	Format   ledger.Format `json:"format"`
	Recorded bool          `json:"recorded"`
	Genesis  bool          `json:"genesis,omitzero"`
	Repair   bool          `json:"repair,omitzero"`
	MovedTo  *home         `json:"moved_to,omitzero"`
	// Its transfers are Transfers rows of their list, from First on.
	First     int `json:"first"`
	Transfers int `json:"transfers"`
	// Volume counts a coin as often as it moves, and so can pass any integer.
	Volume   float64             `json:"volume"`
	Others   []proposal          `json:"others"`
	Kinds    map[ledger.Kind]int `json:"kinds"` // counts the others, which the summary leaves out
	Findings []audit.Finding     `json:"findings,omitempty"`
}
