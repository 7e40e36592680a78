package bitcoin

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// RPC is a Node that speaks the JSON-RPC common to btcd and Bitcoin Core.
// It needs their transaction index.
type RPC struct{ At *endpoint.Endpoint }

type rpcError struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func (e *rpcError) Error() string { return fmt.Sprintf("the node says: %.300s", e.Message) }

// rpcNoTx answers both "no such transaction" and "no index to look in"; only
// the message tells which.
const rpcNoTx = -5

func (r RPC) call(ctx context.Context, result any, method string, params ...any) error {
	body, err := json.Marshal(map[string]any{"jsonrpc": "1.0", "id": 1, "method": method, "params": params})
	if err != nil {
		return err
	}
	status, answer, err := request(ctx, r.At, http.MethodPost, "", string(body))
	if err != nil {
		return err
	}
	var reply struct {
		Result json.RawMessage `json:"result"`
		Error  *rpcError       `json:"error"`
	}
	err = json.Unmarshal(answer, &reply)
	if err == nil && reply.Error != nil {
		return reply.Error
	}
	if err != nil || status != http.StatusOK || json.Unmarshal(reply.Result, result) != nil {
		return fault.Errorf("%s gave no JSON-RPC answer to %s (HTTP %d)", r.At.Origin, method, status).
			Hintf("check that this is a node's RPC port, and whether it needs https")
	}
	return nil
}

// Genesis implements Node.
func (r RPC) Genesis(ctx context.Context) (hash string, err error) {
	err = r.call(ctx, &hash, "getblockhash", 0)
	return hash, err
}

// Transaction implements Node.
func (r RPC) Transaction(ctx context.Context, txid chainhash.Hash) (*Tx, error) {
	var found struct {
		Hex           string `json:"hex"`
		Confirmations int64  `json:"confirmations"`
		BlockTime     int64  `json:"blocktime"`
	}
	err := r.call(ctx, &found, "getrawtransaction", txid.String(), 1)
	if e, ok := errors.AsType[*rpcError](err); ok && e.Code == rpcNoTx {
		if strings.Contains(e.Message, "index") {
			return nil, fault.Errorf("%w", err).Hintf("run the node with txindex=1 and let it finish, or use --esplora")
		}
		return nil, ErrUnknownTx
	}
	if err != nil {
		return nil, err
	}
	msg, err := decodeAnswer(found.Hex, txid)
	if err != nil {
		return nil, err
	}
	if found.Confirmations <= 0 {
		return &Tx{MsgTx: msg}, nil
	}
	return &Tx{MsgTx: msg, Confirmations: found.Confirmations, BlockTime: time.Unix(found.BlockTime, 0).UTC()}, nil
}

// Unspent implements Node.
func (r RPC) Unspent(ctx context.Context, output wire.OutPoint) (bool, error) {
	const includeMempool = true
	var found *struct{}
	err := r.call(ctx, &found, "gettxout", output.Hash.String(), output.Index, includeMempool)
	return err == nil && found != nil, err
}

// Broadcast implements Node.
func (r RPC) Broadcast(ctx context.Context, txHex string) error {
	return r.call(ctx, new(string), "sendrawtransaction", txHex)
}
