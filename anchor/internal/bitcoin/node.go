package bitcoin

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// ErrUnknownTx means that a node has a transaction neither in its chain nor in
// its mempool. A node that cannot tell returns another error.
var ErrUnknownTx = errors.New("unknown transaction")

// Node is a source of facts about the chain. Its word is taken for what is
// confirmed and what is spent; a transaction is checked against its id.
type Node interface {
	// Genesis returns the hash of block 0, in hex.
	Genesis(ctx context.Context) (string, error)
	Transaction(ctx context.Context, txid chainhash.Hash) (*Tx, error)
	Unspent(ctx context.Context, output wire.OutPoint) (bool, error)
	Broadcast(ctx context.Context, txHex string) error
}

// Tx is a transaction and its place in the chain.
type Tx struct {
	*wire.MsgTx
	Confirmations int64
	BlockTime     time.Time // zero until confirmed
}

// spends reports whether one of a transaction's inputs is output.
func spends(tx *wire.MsgTx, output wire.OutPoint) bool {
	return slices.ContainsFunc(tx.TxIn, func(in *wire.TxIn) bool { return in.PreviousOutPoint == output })
}

// fetch refuses a transaction that the node does not know.
func fetch(ctx context.Context, node Node, txid chainhash.Hash) (*Tx, error) {
	tx, err := node.Transaction(ctx, txid)
	if errors.Is(err, ErrUnknownTx) {
		return nil, fault.Refusef("the node does not know transaction %s", txid).
			Hintf("check that it was sent, and that the node has caught up with the chain")
	}
	return tx, err
}

// observed is a Taproot output as the chain has it.
type observed struct {
	tx     *Tx
	key    gitmark.OutputKey
	amount int64
}

// observe fetches an output, and refuses one that is absent or not Taproot.
func observe(ctx context.Context, node Node, at wire.OutPoint) (observed, error) {
	tx, err := fetch(ctx, node, at.Hash)
	if err != nil {
		return observed{}, err
	}
	if int64(at.Index) >= int64(len(tx.TxOut)) {
		return observed{}, fault.Refusef("transaction %s has no output %d", at.Hash, at.Index)
	}
	key, ok := gitmark.KeyIn(tx.TxOut[at.Index].PkScript)
	if !ok {
		return observed{}, fault.Refusef("%s is not a Taproot output", at).Hintf("check the output's number")
	}
	return observed{tx: tx, key: key, amount: tx.TxOut[at.Index].Value}, nil
}

// observeEntry also refuses an output that is not what a trail's entry says.
func observeEntry(ctx context.Context, node Node, entry gitmark.Output) (observed, error) {
	seen, err := observe(ctx, node, entry.OutPoint)
	switch {
	case err != nil:
		return observed{}, err
	case seen.amount != entry.Amount:
		return observed{}, fault.Refusef("%s holds %d sat, not %d", entry.OutPoint, seen.amount, entry.Amount)
	case entry.Key != nil && seen.key != *entry.Key:
		return observed{}, fault.Refusef("%s pays the key %s, not %s", entry.OutPoint, seen.key, entry.Key)
	}
	return seen, nil
}

// observeMark also refuses a closing, so that no transaction can be shown to
// some as the end of a trail and to others as its next mark.
func observeMark(ctx context.Context, node Node, mark gitmark.Output) (observed, error) {
	seen, err := observeEntry(ctx, node, mark)
	if err == nil && gitmark.IsClosing(seen.tx.MsgTx) {
		return observed{}, fault.Refusef("transaction %s closes a trail, so it is no mark", mark.OutPoint.Hash)
	}
	return seen, err
}

func encodeTx(tx *wire.MsgTx) (string, error) {
	var raw bytes.Buffer
	err := tx.Serialize(&raw)
	return hex.EncodeToString(raw.Bytes()), err
}

func decodeTx(txHex string) (*wire.MsgTx, error) {
	var tx wire.MsgTx
	err := tx.Deserialize(hex.NewDecoder(strings.NewReader(txHex)))
	if err == nil && (len(tx.TxIn) == 0 || len(tx.TxOut) == 0) {
		err = errors.New("it lacks an input or an output")
	}
	return &tx, err
}

// decodeAnswer reads what a node gave when it was asked for txid.
func decodeAnswer(txHex string, txid chainhash.Hash) (*wire.MsgTx, error) {
	tx, err := decodeTx(txHex)
	if err != nil {
		return nil, fmt.Errorf("reading transaction %s: %w", txid, err)
	}
	if tx.TxHash() != txid {
		return nil, fmt.Errorf("got transaction %s in place of %s", tx.TxHash(), txid)
	}
	return tx, nil
}

// request makes one HTTP request, and returns the answer whatever its status.
func request(ctx context.Context, at *endpoint.Endpoint, method, path, body string) (status int, answer []byte, err error) {
	req, err := http.NewRequestWithContext(ctx, method, at.Origin+path, strings.NewReader(body))
	if err != nil {
		return 0, nil, err
	}
	req.Header.Set("Content-Type", "text/plain") // as Core and Esplora both document
	resp, err := at.Client.Do(req)
	if err != nil {
		return 0, nil, err
	}
	defer resp.Body.Close()
	if resp.StatusCode == http.StatusUnauthorized {
		return 0, nil, fault.Errorf("%s did not accept the login", at.Origin).Hintf("give --rpc-login a file that holds USER:PASSWORD")
	}
	answer, err = io.ReadAll(resp.Body)
	return resp.StatusCode, bytes.TrimSpace(answer), err
}
