package ethereum

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/common"

	"github.com/gitcoin/gitcoin/anchor/internal/contract"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

var errNoCheckpoint = errors.New("the contract has no checkpoint")

// checkpoint reads one checkpoint from the contract's storage and its event,
// and also returns the commit of the publisher's checkpoint before it.
func (c *Chain) checkpoint(ctx context.Context, deployed *contract.Contract, publisher common.Address, commit git.ID) (Record, git.ID, error) {
	stored, err := deployed.Stored(ctx, publisher, commit)
	if err != nil {
		return Record{}, git.ID{}, err
	}
	if stored.Root == (common.Hash{}) {
		return Record{}, git.ID{}, fault.Refusef("%w of %s by %s", errNoCheckpoint, commit, publisher)
	}
	event, err := deployed.Event(ctx, publisher, commit, stored)
	return Record{
		Network: c.Network.Name,
		ChainID: c.Network.ChainID,
		Source:  Source{Contract: deployed.Address, Publisher: publisher},
		Commit:  commit,
		Root:    stored.Root,
		Tx:      event.TxHash,
		Block:   stored.BlockNumber,
	}, stored.Previous, err
}

// checkpoints returns all that the sources have published, each source's oldest
// first. It asks the contract, since whoever rewrote a history would also
// shorten the list in the work tree.
func (c *Chain) checkpoints(ctx context.Context, sources []Source) ([]Record, error) {
	var all []Record
	for _, source := range sources {
		records, err := c.published(ctx, source)
		if err != nil {
			return nil, err
		}
		all = append(all, records...)
	}
	if len(all) == 0 {
		return nil, fault.Refusef("found no checkpoint on %s, so there is nothing to compare", c.Network).
			Hintf("name whose checkpoints to read with --contract and --publisher")
	}
	return all, nil
}

func (c *Chain) published(ctx context.Context, source Source) ([]Record, error) {
	deployed, err := contract.At(ctx, c.Client, source.Contract)
	if err != nil {
		return nil, err
	}
	commit, err := deployed.Latest(ctx, source.Publisher)
	if err != nil {
		return nil, err
	}
	var records []Record
	for commit != (git.ID{}) {
		if len(records) == MaxCheckpoints {
			return nil, fmt.Errorf("%s has more than %d checkpoints, the most that can be read", source.Publisher, MaxCheckpoints)
		}
		var record Record
		if record, commit, err = c.checkpoint(ctx, deployed, source.Publisher, commit); err != nil {
			return nil, err
		}
		records = append(records, record)
	}
	slices.Reverse(records)
	return records, nil
}

func (c *Chain) blockTime(ctx context.Context, block uint64) (time.Time, error) {
	header, err := c.Client.HeaderByNumber(ctx, new(big.Int).SetUint64(block))
	if err != nil {
		return time.Time{}, fmt.Errorf("reading block %d: %w", block, err)
	}
	if header.Time > math.MaxUint32 {
		return time.Time{}, fmt.Errorf("block %d is dated after 2106", block)
	}
	return time.Unix(int64(header.Time), 0).UTC(), nil
}
