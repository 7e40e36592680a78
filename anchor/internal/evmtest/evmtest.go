// Package evmtest runs go-ethereum's simulated chain for tests, behind
// JSON-RPC over HTTP on loopback.
package evmtest

import (
	"crypto/ecdsa"
	"encoding/json"
	"math/big"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ethereum/go-ethereum/common"
	"github.com/ethereum/go-ethereum/core/types"
	"github.com/ethereum/go-ethereum/crypto"
	"github.com/ethereum/go-ethereum/eth/ethconfig"
	"github.com/ethereum/go-ethereum/ethclient/simulated"
	"github.com/ethereum/go-ethereum/node"
	"github.com/ethereum/go-ethereum/params"
	"github.com/ethereum/go-ethereum/rpc"
)

// Key returns the key of a test account. Those of alice and bob hold ether.
func Key(name string) *ecdsa.PrivateKey {
	return crypto.ToECDSAUnsafe(crypto.Keccak256([]byte("test key of " + name)))
}

// Chain is a chain with id 1337, under the rules of the Osaka fork.
type Chain struct {
	*simulated.Backend
	URL string

	node *rpc.Client
	mu   sync.Mutex
	rule Rule
}

// Rule decides what becomes of a call. It may run the call by calling forward,
// and fails it by returning an error.
type Rule func(method string, forward func() error) error

// Start runs a chain until the test ends. It mines each transaction at once.
func Start(t testing.TB) *Chain {
	t.Helper()
	alloc := types.GenesisAlloc{}
	for _, name := range []string{"alice", "bob"} {
		alloc[crypto.PubkeyToAddress(Key(name).PublicKey)] = types.Account{Balance: big.NewInt(params.Ether)}
	}
	dir, err := os.MkdirTemp("", "evm") // t.TempDir can be too long for a socket's name
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	socket := filepath.Join(dir, "ipc")
	c := &Chain{Backend: simulated.NewBackend(alloc, func(n *node.Config, eth *ethconfig.Config) {
		n.IPCPath = socket
		// The default follows the newest draft fork, and its gas prices with it.
		osaka := *eth.Genesis.Config
		osaka.AmsterdamTime, osaka.BogotaTime = nil, nil
		eth.Genesis.Config = &osaka
	})}
	t.Cleanup(func() { _ = c.Close() })
	if c.node, err = rpc.DialIPC(t.Context(), socket); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.node.Close)
	c.Commit() // the genesis block is dated 1970
	c.awaitIndex(t)
	c.SetRule(c.MineAtOnce)
	server := httptest.NewServer(http.HandlerFunc(c.serve))
	t.Cleanup(server.Close)
	c.URL = server.URL
	return c
}

// awaitIndex returns once the node can say that it lacks a transaction.
func (c *Chain) awaitIndex(t testing.TB) {
	var receipt json.RawMessage
	for {
		err := c.node.CallContext(t.Context(), &receipt, "eth_getTransactionReceipt", common.Hash{})
		if err == nil {
			return
		}
		if !strings.Contains(err.Error(), "indexing") {
			t.Fatal(err)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// AdjustTime adds a block that is later by d.
func (c *Chain) AdjustTime(d time.Duration) error {
	c.Commit() // waits for the pool to drop what was mined, which it must have
	return c.Backend.AdjustTime(d)
}

// SetRule changes what becomes of later calls.
func (c *Chain) SetRule(rule Rule) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.rule = rule
}

// MineAtOnce is the Rule of a healthy chain.
func (c *Chain) MineAtOnce(method string, forward func() error) error {
	err := forward()
	if err == nil && method == "eth_sendRawTransaction" {
		c.Commit()
	}
	return err
}

func (c *Chain) serve(w http.ResponseWriter, r *http.Request) {
	var call struct {
		ID     json.RawMessage
		Method string
		Params []json.RawMessage
	}
	if err := json.NewDecoder(r.Body).Decode(&call); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	args := make([]any, len(call.Params))
	for i, param := range call.Params {
		args[i] = param
	}
	var result json.RawMessage
	c.mu.Lock()
	err := c.rule(call.Method, func() error { return c.node.CallContext(r.Context(), &result, call.Method, args...) })
	c.mu.Unlock()

	reply := map[string]any{"jsonrpc": "2.0", "id": call.ID}
	switch err.(type) { //nolint:errorlint // the node's own error is passed on whole, with its code and data
	case nil:
		reply["result"] = result
	case rpc.Error:
		reply["error"] = err
	default:
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	_ = json.NewEncoder(w).Encode(reply) // fails only if the caller has gone
}
