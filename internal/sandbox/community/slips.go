package community

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Sign completes a slip's content for the tip, and signs it with a member's key.
func (c *Community) Sign(m *Member, content txbody.Slip) (*txbody.Slip, error) {
	main, state, err := c.tip()
	if err != nil {
		return nil, err
	}
	date, err := main.NextDate(c.Forge.Now())
	if err != nil {
		return nil, err
	}
	slip, err := draft.Slip(state, main.Tip(), date, content)
	if err != nil {
		return nil, err
	}
	return slip, slip.Sign(m.Key)
}

// TransferSlip signs payments from some coins, which need not have landed yet.
// It also returns the change, if there is any, for the next slip to spend.
func (c *Community) TransferSlip(m *Member, coins []utxo.Coin, payments ...txbody.Payment) (slip *txbody.Slip, change []utxo.Coin, err error) {
	if slip, err = c.Sign(m, draft.TransferSlip(m.Name, coins, payments)); err != nil {
		return nil, nil, err
	}
	var funds utxo.Amount
	for _, coin := range coins {
		funds += coin.Amount // one ledger's coins add up to its supply at most
	}
	outputs, err := slip.Transfer().Outputs(funds)
	if err != nil {
		return nil, nil, err
	}
	return slip, outputs[len(payments):], nil
}

// PaySlip posts a slip with one payment, from all of a member's coins at the tip.
func (c *Community) PaySlip(ctx context.Context, m *Member, to string, amount utxo.Amount, memo string) (proposal.Proposal, error) {
	coins, err := c.Coins(m)
	if err != nil {
		return proposal.Proposal{}, err
	}
	slip, _, err := c.TransferSlip(m, coins, txbody.Payment{To: to, Amount: amount, Memo: memo})
	if err != nil {
		return proposal.Proposal{}, err
	}
	return c.Post(ctx, m, slip)
}

// RegisterSlip posts a member's registration.
func (c *Community) RegisterSlip(ctx context.Context, m *Member) (proposal.Proposal, error) {
	slip, err := c.Sign(m, txbody.Slip{Kind: txbody.SlipRegister, From: m.Name, Key: m.PublicKey()})
	if err != nil {
		return proposal.Proposal{}, err
	}
	return c.Post(ctx, m, slip)
}

// Post opens an issue that holds a slip.
func (c *Community) Post(ctx context.Context, m *Member, slip *txbody.Slip) (proposal.Proposal, error) {
	issue, err := m.Client.OpenIssue(ctx, slip.Title(), slip.String())
	return proposal.FromIssue(issue), err
}

// Edit puts another slip into an issue.
func (c *Community) Edit(ctx context.Context, m *Member, number int, slip *txbody.Slip) error {
	return m.Client.EditIssue(ctx, number, slip.Title(), slip.String())
}

// Close closes a pull request, or withdraws a slip by closing its issue.
func (c *Community) Close(ctx context.Context, m *Member, p proposal.Proposal) error {
	if p.Origin == proposal.PullRequest {
		return m.Client.ClosePull(ctx, p.Number)
	}
	return m.Client.CloseIssue(ctx, p.Number, forge.NotPlanned)
}
