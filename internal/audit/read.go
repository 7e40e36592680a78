package audit

import (
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// A reading is all that git alone says of a block. It needs no verdict on the
// blocks before, and so can run ahead of the judge.
type reading struct {
	id  object.ID
	err error

	*chain.Step
	areas  map[ledger.Area][]object.Change
	record *ledger.Record // nil unless the block has one of its own
	heads  []head         // one for each of its entries
}

// A head is the proposal of one entry: a slip, or else a pull request.
type head struct {
	slip     *txbody.Slip
	proposal *ledger.Proposal
	maker    *gitdb.Commit
	err      error
}

// read reads a block that follows the tip of a chain.
func read(c *chain.Chain, id object.ID) *reading {
	r := &reading{id: id}
	if r.Step, r.err = c.Step(id); r.err != nil {
		return r
	}
	r.areas = ledger.ByArea(r.Changes)
	changed := r.areas[ledger.AreaRecord]
	if changed == nil {
		return r
	}
	if r.record, r.err = ledger.ReadFile(c.Repo, ledger.RecordPath, changed[0].New, ledger.MaxRecordSize, ledger.ParseRecord); r.err != nil {
		return r
	}
	for _, e := range r.record.Entries {
		if e.IsSlip() {
			slip, err := ledger.ReadSlip(e.Body)
			r.heads = append(r.heads, head{slip: slip, maker: r.Commit, err: err})
		} else {
			r.heads = append(r.heads, readHead(c, e))
		}
	}
	return r
}

func readHead(c *chain.Chain, e ledger.Entry) head {
	branch, err := c.Branch(e.Head)
	if err != nil {
		return head{err: err}
	}
	p, err := c.ProposalOf(branch)
	if err != nil {
		return head{err: err}
	}
	p.Author, p.Body = ledger.Account{Login: e.Author, ID: e.AuthorID}, e.Body
	return head{proposal: p, maker: inspect.Maker(branch.Commits)}
}
