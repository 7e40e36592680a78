package btctest

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"
)

// Esplora serves the node through a stand-in for the Esplora API, and returns
// its URL.
func (n *Node) Esplora(t testing.TB) string {
	mux := http.NewServeMux()
	route := func(pattern string, failure int, answer func(*http.Request) (any, error)) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", "text/plain")
			if text, err := answer(r); err != nil {
				http.Error(w, err.Error(), failure)
			} else {
				fmt.Fprint(w, text)
			}
		})
	}
	route("GET /api/block-height/0", http.StatusNotFound, func(*http.Request) (any, error) { return n.text("getblockhash", 0) })
	route("GET /api/blocks/tip/height", http.StatusBadGateway, func(*http.Request) (any, error) { return n.height() })
	route("GET /api/tx/{txid}/hex", http.StatusNotFound, func(r *http.Request) (any, error) {
		return n.text("getrawtransaction", r.PathValue("txid"), 0)
	})
	route("GET /api/tx/{txid}/status", http.StatusNotFound, n.status)
	route("GET /api/tx/{txid}/outspend/{vout}", http.StatusNotFound, n.outspend)
	route("POST /api/tx", http.StatusBadRequest, func(r *http.Request) (any, error) {
		txHex, err := io.ReadAll(r.Body)
		if err != nil {
			return nil, err
		}
		return n.text("sendrawtransaction", string(txHex))
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server.URL + "/api"
}

func (n *Node) text(method string, params ...any) (text string, err error) {
	err = n.call(&text, method, params...)
	return text, err
}

func (n *Node) height() (height int64, err error) {
	err = n.call(&height, "getblockcount")
	return height, err
}

func (n *Node) status(r *http.Request) (any, error) {
	var tx struct{ Confirmations, BlockTime int64 }
	if err := n.call(&tx, "getrawtransaction", r.PathValue("txid"), 1); err != nil || tx.Confirmations == 0 {
		return `{"confirmed":false}`, err
	}
	tip, err := n.height()
	return fmt.Sprintf(`{"confirmed":true,"block_height":%d,"block_time":%d}`, tip-tx.Confirmations+1, tx.BlockTime), err
}

// outspend counts a spend in the mempool, as Esplora does and btcd's gettxout
// does not.
func (n *Node) outspend(r *http.Request) (any, error) {
	vout, err := strconv.Atoi(r.PathValue("vout"))
	if err != nil {
		return nil, err
	}
	var unspent *struct{}
	if err := n.call(&unspent, "gettxout", r.PathValue("txid"), vout, true); err != nil || unspent == nil {
		return `{"spent":true}`, err
	}
	var spends []struct{ SpendingTxid string }
	if err := n.call(&spends, "gettxspendingprevout", []any{map[string]any{"txid": r.PathValue("txid"), "vout": vout}}); err != nil {
		return nil, err
	}
	return fmt.Sprintf(`{"spent":%t}`, spends[0].SpendingTxid != ""), nil
}
