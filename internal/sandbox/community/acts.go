package community

import (
	"context"
	"errors"
	"fmt"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Coins returns a member's coins at the tip.
func (c *Community) Coins(m *Member) (coins []utxo.Coin, err error) {
	main, err := c.Chain()
	if err != nil {
		return nil, err
	}
	for coin, err := range main.Coins() {
		if err != nil {
			return nil, err
		}
		if ledger.SameName(coin.Owner, m.Name) {
			coins = append(coins, coin)
		}
	}
	return coins, nil
}

// Transfer drafts payments from all of a member's coins at the tip.
func (c *Community) Transfer(m *Member, payments ...txbody.Payment) (draft.Draft, error) {
	main, state, err := c.tip()
	if err != nil {
		return draft.Draft{}, err
	}
	spend := draft.Spend{From: m.Name, Payments: payments}
	if spend.Inputs, err = c.Coins(m); err != nil {
		return draft.Draft{}, err
	}
	if spend.Height, err = main.Height(); err != nil {
		return draft.Draft{}, err
	}
	set, err := main.Set()
	if err != nil {
		return draft.Draft{}, err
	}
	return draft.Transfer(state, set, spend, m.Key)
}

// Pay opens a transfer with one payment.
func (c *Community) Pay(ctx context.Context, m *Member, to string, amount utxo.Amount, memo string) (proposal.Proposal, error) {
	d, err := c.Transfer(m, txbody.Payment{To: to, Amount: amount, Memo: memo})
	if err != nil {
		return proposal.Proposal{}, err
	}
	return c.Open(ctx, m, d)
}

// Register opens a member's registration.
func (c *Community) Register(ctx context.Context, m *Member) (proposal.Proposal, error) {
	_, state, err := c.tip()
	if err != nil {
		return proposal.Proposal{}, err
	}
	d, err := draft.Register(state, m.Name, m.PublicKey())
	if err != nil {
		return proposal.Proposal{}, err
	}
	return c.Open(ctx, m, d)
}

// Commit makes a draft's commit on top of main.
func (c *Community) Commit(m *Member, d draft.Draft) (object.ID, error) {
	main, err := c.Chain()
	if err != nil {
		return object.ID{}, err
	}
	return main.Propose(d.Edits, c.Author(m), d.Message())
}

// Open commits a draft on top of main, and opens its pull request.
func (c *Community) Open(ctx context.Context, m *Member, d draft.Draft) (proposal.Proposal, error) {
	head, err := c.Commit(m, d)
	if err != nil {
		return proposal.Proposal{}, err
	}
	return c.OpenHead(ctx, m, head, d)
}

// OpenHead pushes a commit to a new branch of the member's fork, and opens a
// pull request with a draft's title and body.
func (c *Community) OpenHead(ctx context.Context, m *Member, head object.ID, d draft.Draft) (proposal.Proposal, error) {
	if m == c.Founder {
		m.fork = c.Repository
	} else if m.fork == "" {
		fork, err := m.Client.Fork(ctx)
		if err != nil {
			return proposal.Proposal{}, err
		}
		m.fork = fork.FullName
	}
	c.branches++
	branch := fmt.Sprintf("proposal-%d", c.branches)
	if err := c.Push(m, proposal.Proposal{HeadBranch: branch}, head); err != nil {
		return proposal.Proposal{}, err
	}
	request := forge.NewPull{Title: d.Title, Body: d.Body, HeadOwner: m.Login, HeadBranch: branch, BaseBranch: Branch}
	pull, err := m.Client.OpenPull(ctx, request)
	return proposal.FromPull(pull), err
}

// Push moves the branch of a member's pull request from its head to another commit.
func (c *Community) Push(m *Member, p proposal.Proposal, head object.ID) error {
	if err := c.Repo.Flush(); err != nil {
		return err
	}
	return c.Forge.UpdateRef(m.Token, m.fork, "refs/heads/"+p.HeadBranch, p.Head, head.String())
}

// Review reads where a pull request or a slip stands, as a member sees it.
func (c *Community) Review(ctx context.Context, m *Member, number int) (*proposal.Status, error) {
	main, err := c.Chain()
	if err != nil {
		return nil, err
	}
	p, err := readProposal(ctx, m, number)
	if err != nil {
		return nil, err
	}
	status, err := proposal.StatusOf(main, p, c.Forge.Now())
	if err != nil {
		return nil, err
	}
	return status, status.ReadVotes(ctx, m.Client)
}

// readProposal reads the pull request or the issue that has a number.
func readProposal(ctx context.Context, m *Member, number int) (proposal.Proposal, error) {
	pull, err := m.Client.Pull(ctx, number)
	if !errors.Is(err, forge.ErrNotFound) {
		return proposal.FromPull(pull), err
	}
	issue, err := m.Client.Issue(ctx, number)
	return proposal.FromIssue(issue), err
}

// Approve posts a member's signed vote for what a pull request or a slip is now.
func (c *Community) Approve(ctx context.Context, m *Member, number int) error {
	r, err := c.Review(ctx, m, number)
	switch {
	case err != nil:
		return err
	case r.Refusal != nil:
		return r.Refusal
	case r.Landed:
		return fmt.Errorf("#%d has landed already", number)
	case r.Ballot == nil:
		return fmt.Errorf("#%d is closed", number)
	}
	comment, err := r.Ballot.Sign(m.Key)
	if err != nil {
		return err
	}
	return m.Client.Comment(ctx, number, comment)
}
