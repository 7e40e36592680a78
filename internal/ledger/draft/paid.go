package draft

import (
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// RegisterPaid is [Register] for someone who names a coin of theirs in place of a vote.
func RegisterPaid(s *ledger.State, name string, key txbody.PublicKey, coin utxo.Hash) (Draft, error) {
	return keyChange(s, &txbody.KeyChange{Action: txbody.Register, Username: name, Key: key, Coin: coin})
}
