package ethereum

import (
	"context"
	"fmt"
	"math/big"

	"github.com/ethereum/go-ethereum"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"

	"github.com/gitcoin/gitcoin/anchor/internal/contract"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// sign builds a transaction that would succeed now and that the account can
// afford. If others are pending, it takes their nonce and outbids them.
func (s *Sender) sign(ctx context.Context, to *common.Address, data []byte, pending []Plan) (*types.Transaction, error) {
	inner := &types.DynamicFeeTx{ChainID: new(big.Int).SetUint64(s.Chain.Network.ChainID), To: to, Data: data}
	var err error
	if inner.Gas, err = s.estimate(ctx, to, data); err != nil {
		return nil, err
	}
	if inner.GasTipCap, inner.GasFeeCap, err = s.prices(ctx); err != nil {
		return nil, fmt.Errorf("asking for the price of gas: %w", err)
	}
	if len(pending) > 0 {
		last := pending[len(pending)-1].Tx
		inner.Nonce = last.Nonce()
		inner.GasTipCap, inner.GasFeeCap = outbid(inner.GasTipCap, last.GasTipCap()), outbid(inner.GasFeeCap, last.GasFeeCap())
	} else if inner.Nonce, err = s.Chain.Client.PendingNonceAt(ctx, s.Address()); err != nil {
		return nil, err
	}
	tx, err := types.SignNewTx(s.Key, types.LatestSignerForChainID(inner.ChainID), inner)
	if err != nil {
		return nil, err
	}
	return tx, s.checkFee(ctx, tx)
}

// estimate runs the transaction on the node, so the contract's own rules refuse
// it before anything is paid.
func (s *Sender) estimate(ctx context.Context, to *common.Address, data []byte) (uint64, error) {
	gas, err := s.Chain.Client.EstimateGas(ctx, ethereum.CallMsg{From: s.Address(), To: to, Data: data})
	return gas, contract.Explain(err)
}

// prices returns the tip, and a ceiling that leaves the base fee room to double.
func (s *Sender) prices(ctx context.Context) (tip, ceiling *big.Int, err error) {
	if tip, err = s.Chain.Client.SuggestGasTipCap(ctx); err != nil {
		return nil, nil, err
	}
	head, err := s.Chain.Client.HeaderByNumber(ctx, nil)
	if err != nil {
		return nil, nil, err
	}
	if head.BaseFee == nil {
		return nil, nil, fmt.Errorf("%s has no EIP-1559 fees", s.Chain.Network)
	}
	return tip, new(big.Int).Add(tip, new(big.Int).Lsh(head.BaseFee, 1)), nil
}

// outbid raises price to over 125% of an earlier offer; nodes ask for 110%.
func outbid(price, earlier *big.Int) *big.Int {
	raised := new(big.Int).Rsh(earlier, 2)
	raised.Add(raised, earlier).Add(raised, common.Big1)
	if raised.Cmp(price) > 0 {
		return raised
	}
	return price
}

// checkFee bounds what a node's advice can cost where nobody is asked.
func (s *Sender) checkFee(ctx context.Context, tx *types.Transaction) error {
	if tx.Cost().Cmp(s.MaxFee) > 0 {
		return fault.Refusef("the fee could reach %s ETH, above the limit of %s", FormatEther(tx.Cost()), FormatEther(s.MaxFee)).
			Hintf("wait for cheaper gas, or raise --max-fee")
	}
	balance, err := s.Chain.Client.BalanceAt(ctx, s.Address(), nil)
	if err == nil && balance.Cmp(tx.Cost()) < 0 {
		return fault.Refusef("%s holds %s ETH, and the fee could reach %s", s.Address(), FormatEther(balance), FormatEther(tx.Cost())).
			Hintf("send ether to that address on %s", s.Chain.Network.Name)
	}
	return err
}
