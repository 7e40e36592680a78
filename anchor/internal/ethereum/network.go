// Package ethereum checkpoints a repository's commits in the Checkpoints
// contract, and verifies a clone against what the contract holds.
package ethereum

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/ethclient"
	"github.com/ethereum/go-ethereum/rpc"

	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// NetworkNames says what names a network.
const NetworkNames = "mainnet, sepolia, hoodi, dev, or another chain's id"

var chainIDs = map[string]uint64{"mainnet": 1, "sepolia": 11155111, "hoodi": 560048, "dev": 1337}

// Network is an EVM chain.
type Network struct {
	Name    string
	ChainID uint64
}

// NetworkNamed looks a network up. There is no default, and a chain that has a
// name must be called by it, so that nobody reaches mainnet by a slip.
func NetworkNamed(name string) (Network, error) {
	if id, ok := chainIDs[name]; ok {
		return Network{Name: name, ChainID: id}, nil
	}
	id, err := strconv.ParseUint(name, 10, 53) // JSON readers keep 53 bits
	if err != nil || id == 0 {
		return Network{}, fault.Errorf("%q is not a known network", name).Hintf("use %s", NetworkNames)
	}
	if known := networkOf(id); known.Name != name {
		return Network{}, fault.Errorf("chain %s must be named", name).Hintf("use --network %s", known.Name)
	}
	return Network{Name: name, ChainID: id}, nil
}

func networkOf(chainID uint64) Network {
	for name, id := range chainIDs {
		if id == chainID {
			return Network{Name: name, ChainID: id}
		}
	}
	return Network{Name: strconv.FormatUint(chainID, 10), ChainID: chainID}
}

func (n Network) String() string { return fmt.Sprintf("%s (chain %d)", n.Name, n.ChainID) }

// Chain is a connection to a node that is on Network.
type Chain struct {
	Network Network
	Client  *ethclient.Client
}

// Dial connects to a node, and fails unless it is on the network.
func Dial(ctx context.Context, network Network, at *endpoint.Endpoint) (*Chain, error) {
	conn, err := rpc.DialOptions(ctx, at.Origin, rpc.WithHTTPClient(at.Client))
	if err != nil {
		return nil, err
	}
	client := ethclient.NewClient(conn)
	id, err := client.ChainID(ctx)
	if err != nil {
		return nil, fault.Errorf("asking the node for its network: %.300s", err).Hintf("check the node's address, and that it is running")
	}
	if !id.IsUint64() || id.Uint64() != network.ChainID {
		return nil, fault.Errorf("the node is on chain %s, not %s", id, network).Hintf("name a node that is on %s", network.Name)
	}
	return &Chain{Network: network, Client: client}, nil
}

// ParseAddress reads an address, and checks its EIP-55 checksum if it has one.
func ParseAddress(text string) (common.Address, error) {
	if !common.IsHexAddress(text) {
		// Not quoted: it may be a private key, pasted by mistake.
		return common.Address{}, fmt.Errorf("an address is 0x and 40 hex digits, not %d characters like these", len(text))
	}
	address, digits := common.HexToAddress(text), text[len(text)-2*common.AddressLength:]
	if digits != strings.ToLower(digits) && digits != strings.ToUpper(digits) && digits != address.Hex()[2:] {
		return common.Address{}, fmt.Errorf("%s fails its checksum, so it was mistyped", text)
	}
	if address == (common.Address{}) {
		return common.Address{}, errors.New("the zero address is nobody's")
	}
	return address, nil
}
