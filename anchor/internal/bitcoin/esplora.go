package bitcoin

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/endpoint"
)

// Esplora is a Node behind the Esplora HTTP API.
type Esplora struct{ At *endpoint.Endpoint }

type statusError struct {
	status int
	answer []byte
}

func (e *statusError) Error() string {
	return fmt.Sprintf("the Esplora server answers HTTP %d: %.200q", e.status, e.answer)
}

func (e Esplora) do(ctx context.Context, method, path, body string) (string, error) {
	status, answer, err := request(ctx, e.At, method, path, body)
	if err == nil && status != http.StatusOK {
		return "", &statusError{status, answer}
	}
	return string(answer), err
}

func (e Esplora) getJSON(ctx context.Context, path string, v any) error {
	answer, err := e.do(ctx, http.MethodGet, path, "")
	if err != nil {
		return err
	}
	if err := json.Unmarshal([]byte(answer), v); err != nil {
		return fmt.Errorf("reading %s from the Esplora server: %w", path, err)
	}
	return nil
}

// Genesis implements Node.
func (e Esplora) Genesis(ctx context.Context) (string, error) {
	return e.do(ctx, http.MethodGet, "/block-height/0", "")
}

// Transaction implements Node.
func (e Esplora) Transaction(ctx context.Context, txid chainhash.Hash) (*Tx, error) {
	txHex, err := e.do(ctx, http.MethodGet, "/tx/"+txid.String()+"/hex", "")
	if failed, ok := errors.AsType[*statusError](err); ok && failed.status == http.StatusNotFound {
		return nil, ErrUnknownTx
	}
	if err != nil {
		return nil, err
	}
	msg, err := decodeAnswer(txHex, txid)
	if err != nil {
		return nil, err
	}
	var status struct {
		Confirmed bool  `json:"confirmed"`
		Height    int64 `json:"block_height"`
		Time      int64 `json:"block_time"`
	}
	if err := e.getJSON(ctx, "/tx/"+txid.String()+"/status", &status); err != nil {
		return nil, err
	}
	if !status.Confirmed {
		return &Tx{MsgTx: msg}, nil
	}
	var tip int64
	if err := e.getJSON(ctx, "/blocks/tip/height", &tip); err != nil {
		return nil, err
	}
	if status.Height <= 0 || status.Height > tip || status.Time <= 0 {
		return nil, fmt.Errorf("the Esplora server puts %s in block %d of %d, at time %d", txid, status.Height, tip, status.Time)
	}
	return &Tx{MsgTx: msg, Confirmations: tip - status.Height + 1, BlockTime: time.Unix(status.Time, 0).UTC()}, nil
}

// Unspent implements Node, for an output that is known to exist.
func (e Esplora) Unspent(ctx context.Context, output wire.OutPoint) (bool, error) {
	var outspend struct {
		Spent *bool `json:"spent"`
	}
	if err := e.getJSON(ctx, fmt.Sprintf("/tx/%s/outspend/%d", output.Hash, output.Index), &outspend); err != nil {
		return false, err
	}
	if outspend.Spent == nil {
		return false, fmt.Errorf("the Esplora server does not say whether %s is spent", output)
	}
	return !*outspend.Spent, nil
}

// Broadcast implements Node.
func (e Esplora) Broadcast(ctx context.Context, txHex string) error {
	_, err := e.do(ctx, http.MethodPost, "/tx", txHex)
	return err
}
