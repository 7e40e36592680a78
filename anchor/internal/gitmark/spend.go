package gitmark

import (
	"fmt"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/btcec/v2/schnorr"
	"github.com/btcsuite/btcd/txscript/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

const (
	// SpendSize is the size of a signed mark, in virtual bytes.
	SpendSize = 111
	// Dust is the smallest Taproot output that nodes relay, in satoshis.
	Dust = 330

	replaceable = wire.MaxTxInSequenceNum - 2 // BIP-125
)

// plainSpend is the unsigned transaction of a mark: one input, one output.
func plainSpend(from wire.OutPoint, to OutputKey, amount int64) *wire.MsgTx {
	return &wire.MsgTx{
		Version: 2,
		TxIn:    []*wire.TxIn{{PreviousOutPoint: from, Sequence: replaceable}},
		TxOut:   []*wire.TxOut{wire.NewTxOut(amount, to.Script())},
	}
}

// Spend signs the transaction that marks commit by spending tip, whose private
// key is secret, and returns it with the trail's next entry.
func Spend(tip Output, secret *btcec.PrivateKey, commit git.ID, fee int64) (*wire.MsgTx, Output, error) {
	amount := tip.Amount - fee
	if amount < Dust {
		return nil, Output{}, fault.Refusef("the trail holds %d sat, and a fee of %d would leave less than the %d that nodes relay", tip.Amount, fee, Dust).
			Hintf("try a lower --fee-rate")
	}
	next, err := HashedHex.Next(secret.PubKey(), commit)
	if err != nil {
		return nil, Output{}, err
	}
	key := KeyOf(next)
	tx := plainSpend(tip.OutPoint, key, amount)
	if err := sign(tx, secret, tip.Amount); err != nil {
		return nil, Output{}, fmt.Errorf("signing the mark: %w", err)
	}
	return tx, Output{Network: tip.Network, OutPoint: wire.OutPoint{Hash: tx.TxHash()}, Amount: amount, Key: &key, Commit: &commit}, nil
}

// sign makes a key-path signature with secret as it is; txscript's own helper
// would tweak it once more. The signature covers the amount, so a trail that
// understates it yields an invalid transaction, not a larger fee.
func sign(tx *wire.MsgTx, secret *btcec.PrivateKey, amount int64) error {
	spent := txscript.NewCannedPrevOutputFetcher(KeyOf(secret.PubKey()).Script(), amount)
	hash, err := txscript.CalcTaprootSignatureHash(txscript.NewTxSigHashes(tx, spent), txscript.SigHashDefault, tx, 0, spent)
	if err != nil {
		return err
	}
	signature, err := schnorr.Sign(secret, hash)
	if err != nil {
		return err
	}
	tx.TxIn[0].Witness = wire.TxWitness{signature.Serialize()}
	return nil
}
