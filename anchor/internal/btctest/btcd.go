// Package btctest runs a real btcd for tests: on regtest, on loopback, and with
// no peers.
package btctest

import (
	"bufio"
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/btcsuite/btcd/address/v2"
	"github.com/btcsuite/btcd/chaincfg/v2"
	"github.com/btcsuite/btcd/txscript/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
)

// Blocks pay a script that anyone can spend, so funding needs no key.
var faucetScript = []byte{txscript.OP_TRUE}

// Node is a running btcd.
type Node struct {
	// RPC says how to reach it: with a login, and over TLS unless it was
	// started with --notls, which saves a handshake on every call.
	RPC endpoint.Config

	at     *endpoint.Endpoint
	mu     sync.Mutex
	funded int // how many coinbases are spent
}

// Start runs the btcd that go.mod names until the test ends.
func Start(t testing.TB, flags ...string) *Node {
	t.Helper()
	dir := t.TempDir()
	n := &Node{RPC: endpoint.Config{LoginFile: filepath.Join(dir, "login"), CertFile: filepath.Join(dir, "rpc.cert")}}
	check(t, os.WriteFile(n.RPC.LoginFile, []byte("user:password\n"), 0o600))
	witnessProgram := sha256.Sum256(faucetScript)
	faucet, err := address.NewAddressWitnessScriptHash(witnessProgram[:], &chaincfg.RegressionNetParams)
	check(t, err)
	btcd, err := binary()
	check(t, err)

	cmd := exec.CommandContext(t.Context(), btcd, append(flags,
		"--regtest", "--nolisten", "--nodnsseed", "--rejectnonstd", "--nocfilters",
		"--rpclisten=127.0.0.1:0", "--rpcuser=user", "--rpcpass=password", "--rpcmaxclients=100",
		"--rpccert="+n.RPC.CertFile, "--rpckey="+filepath.Join(dir, "rpc.key"),
		"--datadir="+dir, "--logdir="+dir, "--miningaddr="+faucet.EncodeAddress())...)
	cmd.Env, cmd.SysProcAttr = []string{"HOME=" + dir}, dieWithParent()
	n.RPC.URL = "https://" + launch(t, cmd)
	if slices.Contains(flags, "--notls") {
		n.RPC.URL, n.RPC.CertFile = strings.Replace(n.RPC.URL, "https", "http", 1), ""
	}
	n.at, err = endpoint.Open(n.RPC)
	check(t, err)
	n.Mine(t, 110) // ten coinbases have matured
	return n
}

var binary = sync.OnceValues(func() (string, error) {
	cmd := exec.Command("go", "tool", "-n", "btcd")
	cmd.Stderr = os.Stderr
	path, err := cmd.Output()
	return strings.TrimSpace(string(path)), err
})

// launch starts btcd, and returns the address on which it says that it listens.
func launch(t testing.TB, cmd *exec.Cmd) string {
	t.Helper()
	output, err := cmd.StdoutPipe()
	check(t, err)
	cmd.Stderr = cmd.Stdout
	check(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // the test's context has killed it
	var log strings.Builder
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if _, hostPort, ok := strings.Cut(lines.Text(), "RPC server listening on "); ok {
			go func() { _, _ = io.Copy(io.Discard, output) }() // so that btcd never blocks on its log
			return hostPort
		}
		fmt.Fprintln(&log, lines.Text())
	}
	t.Fatalf("btcd did not start:\n%s", &log)
	return ""
}

// call makes a JSON-RPC call with code of its own, so that tests do not judge
// the client by itself.
func (n *Node) call(result any, method string, params ...any) error {
	body, err := json.Marshal(map[string]any{"jsonrpc": "1.0", "id": 1, "method": method, "params": append([]any{}, params...)})
	if err != nil {
		return err
	}
	resp, err := n.at.Client.Post(n.at.Origin, "application/json", bytes.NewReader(body))
	if err != nil {
		return err
	}
	defer resp.Body.Close()
	reply := struct{ Result, Error any }{Result: result}
	if err := json.NewDecoder(resp.Body).Decode(&reply); err != nil || resp.StatusCode != http.StatusOK || reply.Error != nil {
		return fmt.Errorf("%s: HTTP %d, %v", method, resp.StatusCode, []any{reply.Error, err})
	}
	return nil
}

// Mine adds blocks, which confirm what is in the mempool.
func (n *Node) Mine(t testing.TB, blocks int) {
	t.Helper()
	check(t, n.call(nil, "generate", blocks))
}

// Send broadcasts a transaction.
func (n *Node) Send(t testing.TB, tx *wire.MsgTx) {
	t.Helper()
	var raw bytes.Buffer
	check(t, tx.Serialize(&raw))
	const noFeeLimit = 0
	check(t, n.call(nil, "sendrawtransaction", hex.EncodeToString(raw.Bytes()), noFeeLimit))
}

// Fund confirms a transaction that has the given outputs, and returns the first.
func (n *Node) Fund(t testing.TB, outputs ...*wire.TxOut) wire.OutPoint {
	t.Helper()
	n.mu.Lock()
	defer n.mu.Unlock()
	n.funded++
	var hash, blockHex string
	check(t, n.call(&hash, "getblockhash", n.funded))
	check(t, n.call(&blockHex, "getblock", hash, 0))
	var block wire.MsgBlock
	check(t, block.Deserialize(hex.NewDecoder(strings.NewReader(blockHex))))

	coinbase := block.Transactions[0]
	change := wire.NewTxOut(coinbase.TxOut[0].Value-1000, coinbase.TxOut[0].PkScript)
	for _, out := range outputs {
		change.Value -= out.Value
	}
	tx := &wire.MsgTx{Version: 2, TxOut: append(outputs, change)}
	tx.AddTxIn(wire.NewTxIn(&wire.OutPoint{Hash: coinbase.TxHash()}, nil, wire.TxWitness{faucetScript}))
	n.Send(t, tx)
	n.Mine(t, 1)
	return wire.OutPoint{Hash: tx.TxHash()}
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
