package gitmark

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/btcec/v2/schnorr"
	"github.com/btcsuite/btcd/txscript/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

const (
	// SpendSize is the size of a signed mark with one input, in virtual bytes.
	SpendSize = 111

	// The smallest outputs that nodes relay, in satoshis.
	dust       = 330
	legacyDust = 546

	replaceable = wire.MaxTxInSequenceNum - 2 // BIP-125
)

// endScript is the output that makes a transaction a closing. Without it, a
// mark that is being withheld could be passed off as a payment to a Taproot
// address.
var endScript = append([]byte{txscript.OP_RETURN, txscript.OP_DATA_11}, "gitmark:end"...)

// IsClosing reports whether a transaction says that it ends a trail.
func IsClosing(tx *wire.MsgTx) bool {
	return slices.ContainsFunc(tx.TxOut, func(out *wire.TxOut) bool { return bytes.Equal(out.PkScript, endScript) })
}

// Coin is an output with its private key.
type Coin struct {
	Output
	Secret *btcec.PrivateKey
}

// Spend signs the transaction that marks commit, and returns it with the trail's
// next entry. The first coin is the trail's tip; any others top the trail up.
// The rate is in satoshis per virtual byte.
func Spend(coins []Coin, commit git.ID, rate float64) (*wire.MsgTx, Output, error) {
	next, err := HashedHex.Next(coins[0].Secret.PubKey(), commit)
	if err != nil {
		return nil, Output{}, err
	}
	key := KeyOf(next)
	tx, err := pay(coins, rate, wire.NewTxOut(0, key.Script()))
	if err != nil {
		return nil, Output{}, err
	}
	mark := Output{Network: coins[0].Network, OutPoint: wire.OutPoint{Hash: tx.TxHash()}, Amount: tx.TxOut[0].Value, Key: &key, Commit: &commit}
	for _, deposit := range coins[1:] {
		mark.TopUps = append(mark.TopUps, deposit.OutPoint)
	}
	return tx, mark, nil
}

// Close signs the transaction that ends a trail, and pays the coins to script.
func Close(coins []Coin, script []byte, rate float64) (*wire.MsgTx, error) {
	return pay(coins, rate, wire.NewTxOut(0, script), wire.NewTxOut(0, endScript))
}

// VirtualSize returns the size that a transaction's fee is reckoned by (BIP-141).
func VirtualSize(tx *wire.MsgTx) int {
	return (3*tx.SerializeSizeStripped() + tx.SerializeSize() + 3) / 4
}

// unsigned returns a transaction with blank signatures, and so with the id and
// the size that it will have.
func unsigned(from []wire.OutPoint, to ...*wire.TxOut) *wire.MsgTx {
	tx := &wire.MsgTx{Version: 2, TxOut: to}
	for _, at := range from {
		tx.AddTxIn(&wire.TxIn{PreviousOutPoint: at, Sequence: replaceable, Witness: wire.TxWitness{make([]byte, schnorr.SignatureSize)}})
	}
	return tx
}

// pay signs a transaction that gives the coins, less the fee, to its first output.
func pay(coins []Coin, rate float64, to ...*wire.TxOut) (*wire.MsgTx, error) {
	var from []wire.OutPoint
	var held int64
	for _, coin := range coins {
		from, held = append(from, coin.OutPoint), held+coin.Amount
	}
	tx := unsigned(from, to...)
	fee, least := int64(math.Ceil(rate*float64(VirtualSize(tx)))), int64(dust)
	if !txscript.IsWitnessProgram(to[0].PkScript) {
		least = legacyDust
	}
	if to[0].Value = held - fee; to[0].Value < least {
		return nil, fault.Refusef("the trail holds %d sat, and a fee of %d would leave less than the %d that nodes relay", held, fee, least).
			Hintf("try a lower --fee-rate, or add coins with: gitcoin-anchor bitcoin top-up")
	}
	if err := sign(tx, coins); err != nil {
		return nil, fmt.Errorf("signing the transaction: %w", err)
	}
	return tx, nil
}

// sign makes key-path signatures with the secrets as they are; txscript's own
// helper would tweak them once more. Each covers every amount, so a trail that
// understates one yields an invalid transaction, not a larger fee.
func sign(tx *wire.MsgTx, coins []Coin) error {
	spent := txscript.NewMultiPrevOutFetcher(nil)
	for _, coin := range coins {
		spent.AddPrevOut(coin.OutPoint, wire.NewTxOut(coin.Amount, KeyOf(coin.Secret.PubKey()).Script()))
	}
	hashes := txscript.NewTxSigHashes(tx, spent)
	for i, coin := range coins {
		hash, err := txscript.CalcTaprootSignatureHash(hashes, txscript.SigHashDefault, tx, i, spent)
		if err != nil {
			return err
		}
		signature, err := schnorr.Sign(coin.Secret, hash)
		if err != nil {
			return err
		}
		tx.TxIn[i].Witness = wire.TxWitness{signature.Serialize()}
	}
	return nil
}
