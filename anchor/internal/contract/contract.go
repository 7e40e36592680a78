// Package contract is the compiled Checkpoints contract, and the typed calls
// that can be made to it. Its source is contracts/Checkpoints.sol.
package contract

import (
	"bytes"
	"context"
	_ "embed" // for the compiled contract
	"encoding/json"
	"fmt"
	"math/big"
	"sync"

	"github.com/ethereum/go-ethereum"
	"github.com/ethereum/go-ethereum/accounts/abi"
	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/common/hexutil"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/ethclient"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

// MaxCommitBytes is the contract's MAX_COMMIT_BYTES.
const MaxCommitBytes = 16_384

//go:embed Checkpoints.json
var compiledJSON []byte

type artifact struct {
	ABI      abi.ABI       `json:"abi"`
	Creation hexutil.Bytes `json:"creation"`
	Runtime  hexutil.Bytes `json:"runtime"`
}

var compiled = sync.OnceValue(func() *artifact {
	var a artifact
	if err := json.Unmarshal(compiledJSON, &a); err != nil {
		panic("contract: the embedded Checkpoints.json is damaged: " + err.Error())
	}
	return &a
})

// DeployData returns the data of the transaction that deploys the contract.
func DeployData() []byte { return bytes.Clone(compiled().Creation) }

// CheckpointData returns the data of the transaction that checkpoints a commit.
func CheckpointData(object []byte, root common.Hash) ([]byte, error) {
	return compiled().ABI.Pack("checkpoint", object, root)
}

// Contract is a deployment whose code is known to be ours.
type Contract struct {
	Address common.Address
	client  *ethclient.Client
}

// At refuses an address that holds any other code, since a look-alike could
// answer as it pleased.
func At(ctx context.Context, client *ethclient.Client, address common.Address) (*Contract, error) {
	code, err := client.CodeAt(ctx, address, nil)
	if err != nil {
		return nil, fmt.Errorf("reading the code at %s: %w", address, err)
	}
	if !bytes.Equal(code, compiled().Runtime) {
		return nil, fault.Refusef("%s does not hold the Checkpoints contract", address).
			Hintf("check the address and the network, or make one with: gitcoin-anchor ethereum deploy")
	}
	return &Contract{Address: address, client: client}, nil
}

func (c *Contract) call(ctx context.Context, result any, method string, args ...any) error {
	data, err := compiled().ABI.Pack(method, args...)
	if err != nil {
		return err
	}
	answer, err := c.client.CallContract(ctx, ethereum.CallMsg{To: &c.Address, Data: data}, nil)
	if err == nil {
		err = compiled().ABI.UnpackIntoInterface(result, method, answer)
	}
	if err != nil {
		return fmt.Errorf("calling %s: %w", method, Explain(err))
	}
	return nil
}

// Stored is what the contract keeps of a checkpoint. Root is zero if it has none.
type Stored struct {
	Root        common.Hash
	Previous    git.ID
	BlockNumber uint64
}

// Stored looks up a publisher's checkpoint of a commit.
func (c *Contract) Stored(ctx context.Context, publisher common.Address, commit git.ID) (s Stored, err error) {
	err = c.call(ctx, &s, "checkpoints", publisher, commit)
	return s, err
}

// Latest returns the commit of a publisher's last checkpoint, or zero.
func (c *Contract) Latest(ctx context.Context, publisher common.Address) (commit git.ID, err error) {
	err = c.call(ctx, (*[20]byte)(&commit), "latest", publisher)
	return commit, err
}

// CommitID returns the id that the contract computes for a commit object.
func (c *Contract) CommitID(ctx context.Context, object []byte) (commit git.ID, err error) {
	err = c.call(ctx, (*[20]byte)(&commit), "commitId", object)
	return commit, err
}

// Includes has the contract check a proof against the root that it stores.
func (c *Contract) Includes(ctx context.Context, publisher common.Address, commit, ancestor git.ID, proof []common.Hash) (ok bool, err error) {
	err = c.call(ctx, &ok, "includes", publisher, commit, ancestor, proof)
	return ok, err
}

// Event returns the log that announced a stored checkpoint in the block that it
// names. Storage alone proves no date: a deployer's own constructor can fill
// it with any block number and still leave our code behind. A log cannot be put
// into a past block.
func (c *Contract) Event(ctx context.Context, publisher common.Address, commit git.ID, s Stored) (types.Log, error) {
	var commitTopic common.Hash
	copy(commitTopic[:], commit[:])
	block := new(big.Int).SetUint64(s.BlockNumber)
	logs, err := c.client.FilterLogs(ctx, ethereum.FilterQuery{
		FromBlock: block,
		ToBlock:   block,
		Addresses: []common.Address{c.Address},
		Topics:    [][]common.Hash{{compiled().ABI.Events["Checkpointed"].ID}, {common.BytesToHash(publisher[:])}, {commitTopic}},
	})
	if err != nil {
		return types.Log{}, fmt.Errorf("reading the logs of block %d: %w", s.BlockNumber, err)
	}
	for _, log := range logs {
		if log.BlockNumber == s.BlockNumber && bytes.HasPrefix(log.Data, s.Root[:]) {
			return log, nil
		}
	}
	return types.Log{}, fault.Refusef("block %d has no event for the checkpoint of %s", s.BlockNumber, commit).
		Hintf("ask a node that keeps old logs; if that has none either, the checkpoint is forged")
}
