package snapshot

import (
	"io"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Book is a ledger's whole history, in about 200 bytes a transfer. Its rows
// name each other by their places and hold no pointer, so the garbage collector
// never reads them. It may be read concurrently.
type Book struct {
	// Snapshot has all but its Transactions.
	Snapshot
	// Both are oldest first.
	Coins     []Coin
	Transfers []Transfer

	blocks []block
	names  []spelling
	memos  []string // the first is empty
}

// A Name is a login, a fund or a bounty, as a coin or a transfer writes it.
type Name int32

type spelling struct{ written, shown string }

// None is the place of no transfer.
const None = -1

// A Coin is one that the ledger has or had.
type Coin struct {
	ID     utxo.Hash
	Amount utxo.Amount
	Owner  Name
	// The places of two transfers: [None] for the genesis, and while it is unspent.
	MadeBy, SpentBy int32
	// Refund says that an escrow gave the coin back to the account that had paid it in.
	Refund bool

	memo int32
}

// A Transfer is one that has landed.
type Transfer struct {
	ID   utxo.Hash
	Pull int
	// Its payments made Count coins from the place First on. Any change follows.
	First, Count int32
	Payer        Name
	Slip         bool

	signed bool
	// delegated says that its author signed for another account: a fund or a bounty.
	delegated    bool
	kind         int // a place in kinds
	paymentID    txbody.PaymentID
	from, author Name
	block        int32
	commit       object.ID
	zone         int32 // of its author, in seconds
	authored     int64
}

// kinds lets a Transfer name its kind without a pointer.
var kinds = ledger.Kinds()

// Kind returns the kind of the proposal, or "" for a plain transfer, whose kind no published row states.
func (t Transfer) Kind() ledger.Kind {
	if kinds[t.kind] == ledger.KindTransfer {
		return ""
	}
	return kinds[t.kind]
}

type block struct {
	commit object.ID
	time   int64
}

// Written returns a name letter for letter.
func (b *Book) Written(n Name) string { return b.names[n].written }

// Shown spells a name as it is registered, or else as it first held a coin.
func (b *Book) Shown(n Name) string { return b.names[n].shown }

// Memo returns that of the payment that made a coin.
func (b *Book) Memo(c Coin) string { return b.memos[c.memo] }

// Subject returns that of the bounty with a name, or "" if the name is no bounty's.
func (b *Book) Subject(n Name) string {
	place, found := slices.BinarySearchFunc(b.Bounties, b.Written(n), func(bounty Bounty, account string) int {
		return strings.Compare(bounty.Account, account)
	})
	if !found {
		return ""
	}
	return b.Bounties[place].Bounty.Subject
}

// Paid returns the coins that a transfer's payments made.
func (b *Book) Paid(t Transfer) []Coin { return b.Coins[t.First : t.First+t.Count] }

// Landed returns the time of a transfer's block, in Unix seconds.
func (b *Book) Landed(t Transfer) int64 { return b.blocks[t.block].time }

// Founded returns the time of the genesis, which must have passed.
func (b *Book) Founded() int64 { return b.blocks[0].time }

// payments yields the newest transfer first.
func (b *Book) payments(yield func(Transaction) bool) {
	var body txbody.Transfer
	for _, t := range slices.Backward(b.Transfers) {
		body.From, body.Payments = b.Written(t.from), body.Payments[:0]
		for _, c := range b.Paid(t) {
			body.Payments = append(body.Payments, txbody.Payment{To: b.Written(c.Owner), Amount: c.Amount})
		}
		row := Transaction{
			Hash: t.commit.Short(), FullHash: t.commit.String(),
			Date:    time.Unix(t.authored, 0).In(time.FixedZone("", int(t.zone))).Format("2006-01-02T15:04:05-07:00"),
			Subject: body.Title(), From: b.Shown(t.Payer),
			Pull: t.Pull, Block: b.blocks[t.block].commit.String(), Landed: timestamp(time.Unix(b.Landed(t), 0)), Signed: t.signed,
			Kind: t.Kind(), PaymentID: t.paymentID,
		}
		if t.Slip {
			row.Slip, row.Issue, row.Pull = t.ID, t.Pull, 0
		}
		if t.delegated {
			row.Author = b.Written(t.author)
		}
		if row.Kind == ledger.KindReturn {
			row.Return = t.ID
		}
		for _, c := range b.Paid(t) {
			row.To = b.Shown(c.Owner)
			row.Amount = c.Amount
			row.Memo = b.Memo(c)
			row.TxID = c.ID
			row.Refund = c.Refund
			if !yield(row) {
				return
			}
		}
	}
}

// WriteJSON writes what [Format] makes of the whole snapshot, a payment at a time.
func (b *Book) WriteJSON(w io.Writer) error {
	list := func(e *jsontext.Encoder, _ []Transaction) error {
		if err := e.WriteToken(jsontext.BeginArray); err != nil {
			return err
		}
		var row Transaction
		for row = range b.payments {
			if err := json.MarshalEncode(e, &row, json.WithMarshalers(nil)); err != nil {
				return err
			}
		}
		return e.WriteToken(jsontext.EndArray)
	}
	return json.MarshalEncode(jsontext.NewEncoder(w, jsontext.WithIndent("  ")), &b.Snapshot, json.WithMarshalers(json.MarshalToFunc(list)))
}
