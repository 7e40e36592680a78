package community

import (
	"context"

	"github.com/gitcoin/gitcoin/internal/ledger/draft"
	"github.com/gitcoin/gitcoin/internal/proposal"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// FundSlip posts a slip that creates a fund, or edits it if it exists.
func (c *Community) FundSlip(ctx context.Context, m *Member, name string, threshold int, signers ...string) (proposal.Proposal, error) {
	_, state, err := c.tip()
	if err != nil {
		return proposal.Proposal{}, err
	}
	content := txbody.Slip{Kind: txbody.SlipFundCreate, From: m.Name, Fund: name, Signers: signers, Threshold: threshold}
	if _, exists := state.Policy.Fund(utxo.FundPrefix + name); exists {
		content.Kind = txbody.SlipFundEdit
	}
	return c.signAndPost(ctx, m, content)
}

// PayFromFund posts a signer's slip, from all of a fund's coins at the tip.
func (c *Community) PayFromFund(ctx context.Context, m *Member, name string, payments ...txbody.Payment) (proposal.Proposal, error) {
	coins, err := c.Coins(&Member{Name: utxo.FundPrefix + name})
	if err != nil {
		return proposal.Proposal{}, err
	}
	content := draft.TransferSlip(m.Name, coins, payments)
	content.Fund = name
	return c.signAndPost(ctx, m, content)
}

func (c *Community) signAndPost(ctx context.Context, m *Member, content txbody.Slip) (proposal.Proposal, error) {
	slip, err := c.Sign(m, content)
	if err != nil {
		return proposal.Proposal{}, err
	}
	return c.Post(ctx, m, slip)
}
