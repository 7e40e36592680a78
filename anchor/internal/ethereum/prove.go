package ethereum

import (
	"context"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/gitcoin/gitcoin/anchor/internal/contract"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

// Proof shows that a commit is in the history of a checkpoint. Anyone can put
// it to the contract's includes function, with no clone.
type Proof struct {
	Commit     git.ID        `json:"commit"`
	Checkpoint Record        `json:"checkpoint"`
	BlockTime  time.Time     `json:"block_time"`
	Siblings   []common.Hash `json:"proof"`
}

// Prove returns a proof against the earliest checkpoint that covers commit, once
// the contract has accepted it.
func (v Verifier) Prove(ctx context.Context, commit git.ID) (*Proof, error) {
	published, err := v.Chain.checkpoints(ctx, v.Sources)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(published, byBlock)
	for _, record := range published {
		covers, err := v.covers(ctx, record, commit)
		if err != nil {
			return nil, err
		}
		if covers {
			return v.prove(ctx, record, commit)
		}
	}
	return nil, fault.Refusef("commit %s is in the history of no checkpoint that this clone has", commit).
		Hintf("fetch, or checkpoint a commit that descends from it")
}

func (v Verifier) covers(ctx context.Context, record Record, commit git.ID) (bool, error) {
	if ok, err := v.Repo.Has(ctx, record.Commit); !ok {
		return false, err
	}
	return v.Repo.Descends(ctx, record.Commit, commit)
}

func (v Verifier) prove(ctx context.Context, record Record, commit git.ID) (*Proof, error) {
	history, err := v.ancestors(ctx, record)
	if err != nil {
		return nil, err
	}
	siblings, _ := contract.Prove(history, commit) // the contract is the judge
	deployed, err := contract.At(ctx, v.Chain.Client, record.Contract)
	if err != nil {
		return nil, err
	}
	if ok, err := deployed.Includes(ctx, record.Publisher, record.Commit, commit, siblings); err != nil {
		return nil, err
	} else if !ok {
		return nil, fault.Refusef("the contract does not accept the proof for commit %s", commit)
	}
	blockTime, err := v.Chain.blockTime(ctx, record.Block)
	if err != nil {
		return nil, err
	}
	return &Proof{Commit: commit, Checkpoint: record, BlockTime: blockTime, Siblings: siblings}, nil
}
