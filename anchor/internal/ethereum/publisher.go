package ethereum

import (
	"context"
	"errors"
	"fmt"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"

	"github.com/gitcoin/gitcoin/anchor/internal/contract"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

// Publisher deploys the contract and checkpoints a repository's commits.
type Publisher struct {
	Sender
	Repo    *git.Repo
	Records *Records
	// Announce is told of each transaction that was mined, be it an earlier
	// run's. The journal forgets a transaction only once that has succeeded.
	Announce func(Outcome) error
}

// Outcome is a mined transaction: a deployment, or else a checkpoint.
type Outcome struct {
	Contract   common.Address
	Checkpoint *Record
	GasUsed    uint64
}

// Deploy deploys the contract, unless an earlier run turns out to have done so.
func (p *Publisher) Deploy(ctx context.Context) error {
	done, err := p.resume(ctx)
	if err == nil && done != nil {
		err = p.conclude(ctx, done)
	}
	if err != nil || done != nil && done.Commit == nil {
		return err
	}
	if done, err = p.send(ctx, nil, contract.DeployData(), nil); err != nil {
		return err
	}
	return p.conclude(ctx, done)
}

// Checkpoint checkpoints a commit at the contract with the given address, after
// finishing whatever an earlier run left undone.
func (p *Publisher) Checkpoint(ctx context.Context, address common.Address, commit git.ID) error {
	done, err := p.resume(ctx)
	if err == nil && done != nil {
		err = p.conclude(ctx, done)
	}
	if err != nil || done != nil && done.Commit != nil && *done.Commit == commit && *done.Tx.To() == address {
		return err
	}
	deployed, err := contract.At(ctx, p.Chain.Client, address)
	if err != nil {
		return err
	}
	// A repeat is looked for here too, since the contract would call an old one
	// out of date, and since the list may have lost it.
	if record, err := p.list(ctx, deployed, commit); err == nil {
		return fault.Refusef("%w, in block %d", contract.ErrRepeated, record.Block).Hintf("%s lists it", RecordsPath)
	} else if !errors.Is(err, errNoCheckpoint) {
		return err
	}
	data, err := p.checkpointData(ctx, deployed, commit)
	if err != nil {
		return err
	}
	if done, err = p.send(ctx, &address, data, &commit); err != nil {
		return err
	}
	return p.conclude(ctx, done)
}

func (p *Publisher) checkpointData(ctx context.Context, deployed *contract.Contract, commit git.ID) ([]byte, error) {
	if len(p.Records.All) >= MaxCheckpoints {
		return nil, fault.Refusef("%s has %d checkpoints, the most that can be read", RecordsPath, len(p.Records.All))
	}
	if size, err := p.Repo.Size(ctx, commit); err != nil {
		return nil, err
	} else if size > contract.MaxCommitBytes {
		return nil, contract.TooLarge(size)
	}
	object, err := p.Repo.Object(ctx, commit)
	if err != nil {
		return nil, err
	}
	if id, err := deployed.CommitID(ctx, object); err != nil {
		return nil, err
	} else if id != commit {
		return nil, fault.Errorf("the contract gives commit %s the id %s", commit, id).Hintf("run: git fsck")
	}
	history, err := p.Repo.History(ctx, commit)
	if err != nil {
		return nil, err
	}
	return contract.CheckpointData(object, contract.Root(history))
}

// conclude writes down and announces a mined transaction, and then forgets it.
func (p *Publisher) conclude(ctx context.Context, done *mined) error {
	if done.receipt.Status != types.ReceiptStatusSuccessful {
		if err := p.forget(); err != nil {
			return err
		}
		return fault.Refusef("transaction %s was mined, but failed", done.Tx.Hash()).Hintf("run the command again, to learn why or to try anew")
	}
	outcome, err := p.outcome(ctx, done)
	if err == nil {
		err = p.Announce(outcome)
	}
	if err != nil {
		return fault.Errorf("transaction %s is mined, but: %w", done.Tx.Hash(), err).
			Hintf("nothing is lost: mend that, and run the same command again")
	}
	return p.forget()
}

func (p *Publisher) outcome(ctx context.Context, done *mined) (Outcome, error) {
	if done.Commit == nil {
		return Outcome{Contract: done.receipt.ContractAddress, GasUsed: done.receipt.GasUsed}, nil
	}
	deployed, err := contract.At(ctx, p.Chain.Client, *done.Tx.To())
	if err != nil {
		return Outcome{}, err
	}
	record, err := p.list(ctx, deployed, *done.Commit)
	return Outcome{Contract: deployed.Address, Checkpoint: &record, GasUsed: done.receipt.GasUsed}, err
}

// list copies our checkpoint of a commit from the chain into the work tree.
func (p *Publisher) list(ctx context.Context, deployed *contract.Contract, commit git.ID) (Record, error) {
	record, _, err := p.Chain.checkpoint(ctx, deployed, p.Address(), commit)
	if err != nil {
		return Record{}, err
	}
	if err := p.Records.put(record); err != nil {
		return Record{}, fmt.Errorf("listing the checkpoint: %w", err)
	}
	return record, nil
}
