package ethereum

import (
	"context"
	"crypto/ecdsa"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

const resumeHint = "it is saved: run the same command again to resume, or add --replace to offer a higher fee"

// Sender sends one account's transactions, one at a time. Each is in the
// journal from before it is sent until its result has been written down, so a
// run that dies in between is finished by the next, and nothing is paid twice.
type Sender struct {
	Chain   *Chain
	Journal *disk.Journal
	Key     *ecdsa.PrivateKey
	MaxFee  *big.Int      // in wei, for one transaction
	Wait    time.Duration // for a transaction to be mined
	// Replace gives up a pending transaction and outbids it with the new one.
	Replace bool
	// Confirm is asked before every broadcast, and stops it with an error.
	Confirm func(Plan) error
}

// Plan is a signed transaction that waits for consent, or for a block.
type Plan struct {
	Tx     *types.Transaction `json:"tx"`
	Commit *git.ID            `json:"commit,omitempty"` // nil for a deployment
	// Resumed is set if an earlier run signed the transaction.
	Resumed bool `json:"-"`
}

// mined is a plan that is in a block.
type mined struct {
	Plan
	receipt *types.Receipt
}

// Address returns the account that pays and publishes.
func (s *Sender) Address() common.Address { return crypto.PubkeyToAddress(s.Key.PublicKey) }

func (s *Sender) journalEntry() string {
	return fmt.Sprintf("ethereum-%d/%x", s.Chain.Network.ChainID, s.Address())
}

// pending returns the journal's transactions, oldest first. They share a nonce,
// so at most one can be mined.
func (s *Sender) pending() (plans []Plan, err error) {
	if err := s.Journal.Load(s.journalEntry(), &plans); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(plans, func(p Plan) bool { return p.Tx == nil }) {
		return nil, fmt.Errorf("the journal entry %s lacks a transaction", s.journalEntry())
	}
	return plans, nil
}

func (s *Sender) forget() error { return s.Journal.Save(s.journalEntry(), []Plan{}) }

// resume sees an earlier run's transaction into a block. It returns nil if
// there is none, or if it is still pending and is to be replaced.
func (s *Sender) resume(ctx context.Context) (*mined, error) {
	plans, err := s.pending()
	if len(plans) == 0 {
		return nil, err
	}
	// The nonce is read first: if it is used and there is then no receipt,
	// another transaction used it.
	nonce, err := s.Chain.Client.NonceAt(ctx, s.Address(), nil)
	if err != nil {
		return nil, err
	}
	if done, err := s.findMined(ctx, plans); done != nil || err != nil {
		return done, err
	}
	last := plans[len(plans)-1]
	if nonce > last.Tx.Nonce() {
		return nil, s.forget()
	}
	if s.Replace {
		return nil, nil
	}
	if err := s.resend(ctx, last); err != nil {
		return nil, err
	}
	return s.await(ctx, plans)
}

func (s *Sender) resend(ctx context.Context, plan Plan) error {
	if _, _, err := s.Chain.Client.TransactionByHash(ctx, plan.Tx.Hash()); !errors.Is(err, ethereum.NotFound) {
		return err // nil if the node has it already
	}
	// The commit may have grown too old meanwhile, and a revert is paid for.
	if _, err := s.estimate(ctx, plan.Tx.To(), plan.Tx.Data()); err != nil {
		return fault.Errorf("the transaction that an earlier run signed would now fail: %w", err).Hintf("add --replace to give it up")
	}
	if err := s.checkFee(ctx, plan.Tx); err != nil {
		return err
	}
	plan.Resumed = true
	if err := s.Confirm(plan); err != nil {
		return err
	}
	return s.broadcast(ctx, plan.Tx)
}

// send signs, records and sends a transaction, and waits for its block.
func (s *Sender) send(ctx context.Context, to *common.Address, data []byte, commit *git.ID) (*mined, error) {
	plans, err := s.pending()
	if err != nil {
		return nil, err
	}
	tx, err := s.sign(ctx, to, data, plans)
	if err != nil {
		return nil, err
	}
	plan := Plan{Tx: tx, Commit: commit}
	if err := s.Confirm(plan); err != nil {
		return nil, err
	}
	plans = append(plans, plan)
	if err := s.Journal.Save(s.journalEntry(), plans); err != nil {
		return nil, err
	}
	if err := s.broadcast(ctx, tx); err != nil {
		return nil, err
	}
	return s.await(ctx, plans)
}

func (s *Sender) broadcast(ctx context.Context, tx *types.Transaction) error {
	if err := s.Chain.Client.SendTransaction(ctx, tx); err != nil {
		return fault.Errorf("sending transaction %s: %w", tx.Hash(), err).Hintf(resumeHint)
	}
	return nil
}

// await polls until one of the plans is mined. It outlasts errors, which a
// node gives while it indexes a new block.
func (s *Sender) await(ctx context.Context, plans []Plan) (*mined, error) {
	ctx, cancel := context.WithTimeout(ctx, s.Wait)
	defer cancel()
	why := errors.New("it is not in a block yet")
	for pause := 20 * time.Millisecond; ; pause = min(2*pause, 4*time.Second) {
		done, err := s.findMined(ctx, plans)
		if done != nil {
			return done, nil
		}
		if err != nil && ctx.Err() == nil {
			why = err
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return nil, fault.Errorf("stopped waiting for transaction %s: %w", plans[len(plans)-1].Tx.Hash(), why).Hintf(resumeHint)
		}
	}
}

func (s *Sender) findMined(ctx context.Context, plans []Plan) (*mined, error) {
	for _, plan := range plans {
		receipt, err := s.Chain.Client.TransactionReceipt(ctx, plan.Tx.Hash())
		if err == nil {
			return &mined{plan, receipt}, nil
		}
		if !errors.Is(err, ethereum.NotFound) {
			return nil, err
		}
	}
	return nil, nil
}
