package site

import (
	"errors"
	"fmt"
	"slices"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/audit/books"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/site/snapshot"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// detailsPerShard is low because a detail holds a body, proofs and all.
const detailsPerShard = 100

// A history gathers the blocks that pass the audit. Details go out as they
// come, since they are most of a site and no later block changes them. All else
// that the pages show of transfers and coins is in the book.
type history struct {
	out       *output
	registers ledger.Registers
	blocks    []block
	transfers int
	details   []detail // not yet written
	genesis   []holding
	accounts  accounts
	index     index
	homes     homes
	ids       usedIDs
	escrows   escrows
	recorder  *books.Recorder
	bounties  *bounties // finish sets it
}

func newHistory(out *output) *history {
	return &history{
		out:      out,
		accounts: accounts{byName: map[string]*account{}, signers: map[int][]string{}},
		escrows:  escrows{},
		recorder: books.NewRecorder(),
	}
}

func (h *history) add(b *audit.Block) {
	h.recorder.Add(b)
	place := len(h.blocks)
	row := block{
		Commit: b.Commit, Height: b.Height, Time: b.Time.Unix(), Root: b.Root, Format: b.Registers.Policy.Format,
		Recorded: b.Recorded, Genesis: place == 0, Repair: len(b.Mended) > 0,
		First: h.transfers, Kinds: map[ledger.Kind]int{}, Findings: b.Mended,
	}
	h.index.block(b, place, place == 0 || h.blocks[place-1].Root != b.Root)
	if b.Start != nil {
		h.genesis = holdings(b.Start)
	}
	for _, e := range b.Entries {
		to := target{toBlock, place}
		if e.Transfer != nil {
			to = target{toTransfer, h.transfers}
			row.Transfers++
			row.Volume += float64(h.addTransfer(e))
		} else {
			row.Others = append(row.Others, h.proposal(e))
			row.Kinds[e.Kind]++
		}
		h.index.proposal(e, b.Commit, to)
	}
	h.accounts.followKeys(h.registers.Keys, b)
	h.accounts.followFunds(b)
	h.ids.follow(b, place)
	h.homes.follow(h.registers.Policy, b, place, &row)
	h.blocks, h.registers = append(h.blocks, row), b.Registers
}

// addTransfer returns the amount paid.
func (h *history) addTransfer(e audit.Entry) utxo.Amount {
	if e.Fund != nil {
		h.accounts.signers[h.transfers] = approvers(e)
	}
	body, errBody := textOf(e)
	paid, errPaid := e.Transfer.Total()
	_ = h.out.fail(errors.Join(errBody, errPaid)) // it is reported at the end
	h.details = append(h.details, detail{
		proposal: h.proposal(e), Block: len(h.blocks), Body: body, Unsigned: e.Unsigned,
		Inputs: holdings(e.Inputs), Outputs: holdings(e.Outputs), Release: h.escrows.follow(e),
	})
	h.transfers++
	if len(h.details) == detailsPerShard {
		h.flushDetails()
	}
	return paid
}

func textOf(e audit.Entry) (string, error) {
	if e.Slip != nil {
		return e.Slip.String(), nil
	}
	if e.Release != nil {
		return "", nil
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
		h.out.shard(fmt.Sprintf("details/%d", (h.transfers-1)/detailsPerShard), h.details)
		h.details = make([]detail, 0, detailsPerShard)
	}
}

// proposal describes an entry of the block after the last one added.
func (h *history) proposal(e audit.Entry) proposal {
	way := road{e.Pull, e.Slip != nil, h.registers.Policy.Moves}
	p := proposal{road: way, Kind: e.Kind, ID: e.ID, Commit: e.Commit, Author: e.Author, Fund: e.Fund, NextFund: e.NextFund}
	if e.NextFund != nil || e.Kind == ledger.KindVoid {
		p.Text = e.Slip.String()
	}
	if e.Transfer != nil && e.Kind != ledger.KindReturn {
		p.Key = e.SenderKey.String()
	} else if key, had := h.registers.Keys.Get(e.Author); had {
		p.Key = key.String()
	}
	if e.Key != nil {
		p.Coin, p.Claims = e.Key.Coin, e.Kind != ledger.KindRotate && waits(&h.registers, e.Author)
	}
	if e.Slip != nil {
		p.Account = e.Slip.Account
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

// finish adds what only the end of the history tells: findings, balances, bounties,
// and how each login is spelled. Host is that of the ledger's repository.
func (h *history) finish(book *snapshot.Book, host string) {
	findings := map[object.ID][]audit.Finding{}
	for _, f := range book.Findings {
		if f.Severity == audit.Warning {
			findings[f.Commit] = append(findings[f.Commit], f)
		}
	}
	for i := range h.blocks {
		h.blocks[i].Findings = append(h.blocks[i].Findings, findings[h.blocks[i].Commit]...)
	}
	h.accounts.finish(book, &h.registers)
	h.bounties = gatherBounties(book, h.registers.Policy, host)
	h.accounts.addStakes(h.bounties.open)
}

// A layout tells the pages which shards there are.
type layout struct {
	Folder         string `json:"folder"`
	Transfers      list   `json:"transfers"`
	Details        list   `json:"details"`
	Blocks         list   `json:"blocks"`
	Balances       list   `json:"balances"`
	Movements      list   `json:"movements"`
	Validators     list   `json:"validators"`
	OpenBounties   list   `json:"open_bounties"`
	ClosedBounties list   `json:"closed_bounties"`
	// The number of shards of each table.
	Accounts int `json:"accounts"`
	Numbers  int `json:"numbers"`
	IDs      int `json:"ids"`
	Subjects int `json:"subjects"`
	// How many leading digits of a hash name its shard.
	HashDigits   int `json:"hash_digits"`
	ProofDigits  int `json:"proof_digits"`
	BountyDigits int `json:"bounty_digits"`
}

// publish writes the remaining shards.
func (h *history) publish(book *snapshot.Book) layout {
	h.flushDetails()
	h.out.shard("genesis", h.genesis)
	h.out.shard("council", h.registers.Policy.Council)
	if funds := h.registers.Policy.Funds; len(funds) > 0 {
		h.out.shard("funds", funds)
	}
	if h.registers.Policy.Moves > 0 {
		h.out.shard("logins", h.homes.logins)
	}
	var movements list
	if len(h.blocks) > 0 {
		movements = h.publishBooks()
		h.out.file(ledgerFeedPath, formatLedgerFeed(book, h.blocks[0], h.registers.Policy))
		h.accounts.writeBadgesAndFeeds(h.out, h.blocks[0], h.registers.Policy)
		h.bounties.writeBadges(h.out, h.blocks[len(h.blocks)-1].Time, h.registers.Policy.Unit())
	}
	return layout{
		Folder:      h.out.shards,
		Transfers:   writeList(h.out, "transfers", h.transfers, func(i int) transfer { return h.transferAt(book, i) }),
		Details:     list{h.transfers, detailsPerShard},
		Blocks:      writeSlice(h.out, "blocks", h.blocks),
		Balances:    writeList(h.out, "balances", len(h.accounts.ranked), func(i int) balance { return h.accounts.ranked[i].balance }),
		Validators:  writeSlice(h.out, "validators", book.Validators),
		Accounts:    h.accounts.writePages(h.out),
		Numbers:     h.index.writeNumbers(h.out),
		HashDigits:  h.index.writeHashes(h.out, book),
		ProofDigits: writeProofs(h.out, book.Format, book.TxIDs),

		Movements:      movements,
		IDs:            h.ids.write(h.out),
		OpenBounties:   h.bounties.writeOpen(h.out),
		ClosedBounties: h.bounties.writeClosed(h.out),
		Subjects:       h.bounties.writeSubjects(h.out),
		BountyDigits:   h.bounties.writePages(h.out),
	}
}

func (h *history) publishBooks() list {
	b, err := h.recorder.Books()
	if err != nil {
		_ = h.out.fail(err) // it is reported at the end
		return list{}
	}
	return writeBooks(h.out, b)
}

// newest returns the last n rows, last first.
func newest[T any](rows []T, n int) []T {
	rows = slices.Clone(rows[max(0, len(rows)-n):])
	slices.Reverse(rows)
	return rows
}
