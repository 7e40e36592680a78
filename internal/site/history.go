package site

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// detailsPerShard is low because a detail holds a body, proofs and all.
const detailsPerShard = 100

// A history gathers the blocks that pass the audit. Details go out as they
// come, since they are most of a site and no later block changes them.
type history struct {
	out       *output
	registers ledger.Registers
	blocks    []block
	transfers []transfer
	details   []detail // not yet written
	genesis   []holding
	accounts  accounts
	index     index
}

func newHistory(out *output) *history {
	return &history{out: out, accounts: accounts{byName: map[string]*account{}}, index: newIndex()}
}

// shortID is how lists name a transfer. Half of its id is still too long for
// anyone to make two alike.
func shortID(id utxo.Hash) string { return id.String()[:32] }

func (h *history) add(b *audit.Block) {
	place := len(h.blocks)
	row := block{
		Commit: b.Commit, Height: b.Height, Time: b.Time.Unix(), Root: b.Root, Format: b.Registers.Policy.Format,
		Recorded: b.Recorded, Genesis: place == 0, Repair: len(b.Mended) > 0,
		First: len(h.transfers), Kinds: map[ledger.Kind]int{}, Findings: b.Mended,
	}
	h.index.hash(b.Commit[:], target{"block", place})
	h.index.number(strconv.FormatInt(b.Height, 10), target{"block", place})
	if place == 0 || h.blocks[place-1].Root != b.Root {
		h.index.hash(b.Root[:], target{"root", place})
	}
	if b.Start != nil {
		h.genesis = holdings(b.Start)
		h.index.mint(b.Start, "")
		h.accounts.found(b)
	}
	for _, e := range b.Entries {
		to := target{"block", place}
		if e.Transfer != nil {
			to = target{"transfer", len(h.transfers)}
			row.Transfers++
			row.Volume += float64(h.addTransfer(b, e))
		} else {
			row.Others = append(row.Others, h.proposal(e))
			row.Kinds[e.Kind]++
		}
		h.index.proposal(e, b.Commit, to)
	}
	h.accounts.followKeys(h.registers.Keys, b)
	h.accounts.followFunds(b)
	h.blocks, h.registers = append(h.blocks, row), b.Registers
}

// addTransfer returns the amount paid.
func (h *history) addTransfer(b *audit.Block, e audit.Entry) int64 {
	row := transfer{road: roadOf(e), ID: shortID(e.ID), Time: b.Time.Unix(), From: e.Payer(), Count: len(e.Transfer.Payments)}
	for _, p := range e.Transfer.Payments {
		row.Payments = append(row.Payments, payment{p.To, p.Memo})
		row.Amount += int64(p.Amount)
	}
	h.transfers = append(h.transfers, row)
	h.index.spend(e.Inputs, row.ID)
	h.index.mint(e.Outputs, row.ID)
	h.accounts.pay(row, e)

	body, err := textOf(e)
	h.out.err = cmp.Or(h.out.err, err)
	h.details = append(h.details, detail{
		proposal: h.proposal(e), Block: len(h.blocks), Body: body, Unsigned: e.Unsigned,
		Inputs: holdings(e.Inputs), Outputs: holdings(e.Outputs),
	})
	if len(h.details) == detailsPerShard {
		h.flushDetails()
	}
	return row.Amount
}

func textOf(e audit.Entry) (string, error) {
	if e.Slip != nil {
		return e.Slip.String(), nil
	}
	return bodyOf(e.Transfer)
}

// bodyOf leaves out the proofs, or all, where they do not fit. A body that was
// written without spaces can be within the limit, and past it in its plain form.
func bodyOf(t *txbody.Transfer) (string, error) {
	body, err := txbody.Format(t)
	if errors.Is(err, txbody.ErrTooLong) && t.Proofs != nil {
		bare := *t
		bare.Proofs = nil
		return bodyOf(&bare)
	}
	if errors.Is(err, txbody.ErrTooLong) {
		return "", nil
	}
	return body, err
}

func (h *history) flushDetails() {
	if len(h.details) > 0 {
		h.out.shard(fmt.Sprintf("details/%d", (len(h.transfers)-1)/detailsPerShard), h.details)
		h.details = h.details[:0]
	}
}

// proposal describes an entry of the block after the last one added.
func (h *history) proposal(e audit.Entry) proposal {
	p := proposal{road: roadOf(e), Kind: e.Kind, ID: e.ID, Commit: e.Commit, Author: e.Author, Fund: e.Fund, NextFund: e.NextFund}
	if e.NextFund != nil {
		p.Text = e.Slip.String()
	}
	if e.Transfer != nil {
		p.Key = e.SenderKey.String()
	} else if key, had := h.registers.Keys.Get(e.Author); had {
		p.Key = key.String()
	}
	if e.Key != nil {
		p.Coin = e.Key.Coin
	}
	for _, v := range e.Votes {
		a := approval{Voter: v.Voter, Signature: v.Signature}
		if key, _ := h.registers.Keys.Get(v.Voter); v.Signature != "" {
			a.Key, p.BeforePolicy = key.String(), !h.registers.HasPolicy
		}
		p.Votes = append(p.Votes, a)
	}
	return p
}

func holdings(coins []utxo.Coin) []holding {
	rows := make([]holding, len(coins))
	for i, c := range coins {
		rows[i] = holding{c.ID, c.Owner, c.Amount}
	}
	return rows
}

// finish adds what only the end of the history tells: findings, balances, and
// how each login is spelled.
func (h *history) finish(snap *snapshot.Snapshot) {
	findings := map[object.ID][]audit.Finding{}
	for _, f := range snap.Findings {
		if f.Severity == audit.Warning {
			findings[f.Commit] = append(findings[f.Commit], f)
		}
	}
	for i := range h.blocks {
		h.blocks[i].Findings = append(h.blocks[i].Findings, findings[h.blocks[i].Commit]...)
	}
	h.accounts.finish(snap, h.registers.Keys, h.index.coins)
	for i := range h.transfers {
		t := &h.transfers[i]
		t.From = h.accounts.get(t.From).Name
		for j, p := range t.Payments {
			t.Payments[j].To = h.accounts.get(p.To).Name
		}
	}
}

// A layout tells the pages which shards there are.
type layout struct {
	Folder     string `json:"folder"`
	Transfers  list   `json:"transfers"`
	Details    list   `json:"details"`
	Blocks     list   `json:"blocks"`
	Balances   list   `json:"balances"`
	Validators list   `json:"validators"`
	// The number of shards of each table.
	Accounts int `json:"accounts"`
	Numbers  int `json:"numbers"`
	// How many leading digits of a hash name its shard.
	HashDigits  int `json:"hash_digits"`
	ProofDigits int `json:"proof_digits"`
}

// publish writes the remaining shards.
func (h *history) publish(snap *snapshot.Snapshot) layout {
	h.flushDetails()
	h.out.shard("genesis", h.genesis)
	h.out.shard("council", h.registers.Policy.Council)
	if funds := h.registers.Policy.Funds; len(funds) > 0 {
		h.out.shard("funds", funds)
	}
	if len(h.blocks) > 0 {
		h.accounts.writeBadgesAndFeeds(h.out, h.blocks[0], h.registers.Policy)
	}
	return layout{
		Folder:      h.out.shards,
		Transfers:   writeList(h.out, "transfers", h.transfers),
		Details:     list{len(h.transfers), detailsPerShard},
		Blocks:      writeList(h.out, "blocks", h.blocks),
		Balances:    writeList(h.out, "balances", h.accounts.ranked),
		Validators:  writeList(h.out, "validators", snap.Validators),
		Accounts:    writeTable(h.out, "accounts", h.accounts.byName, h.accounts.movements),
		Numbers:     writeTable(h.out, "numbers", h.index.numbers, len(h.index.numbers)/4),
		HashDigits:  h.index.writeHashes(h.out, snap.TxIDs),
		ProofDigits: writeProofs(h.out, snap.Format, snap.TxIDs),
	}
}

// newest returns the last n rows, last first.
func newest[T any](rows []T, n int) []T {
	rows = slices.Clone(rows[max(0, len(rows)-n):])
	slices.Reverse(rows)
	return rows
}
