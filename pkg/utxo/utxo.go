// Package utxo reads and writes coins, the unspent outputs of a ledger.
//
// A coin is a file named after its txid. It holds one JSON object with exactly
// these fields:
//
//	{
//	  "txid": "c1dc…7e00",
//	  "owner": "alice",
//	  "amount": 50,
//	  "unit": "GTC",
//	  "created_at_block": "0376…430d",
//	  "created_at_height": 12
//	}
//
// Both hashes are 64 lower-case hex digits. [Parse] takes the fields in any
// order and with any white space, and nothing else is free.
package utxo

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"

	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
)

// Unit is the unit of every amount.
const Unit = "GTC"

// MaxSize is the largest coin file, in bytes.
const MaxSize = 4096

// A Coin is an amount that its owner has not spent.
type Coin struct {
	ID     Hash
	Owner  string
	Amount Amount
	// Nonce, stored as created_at_block, names the transfer that made the
	// coin. It is zero for a coin of the genesis.
	Nonce Hash
	// Height is what the sender's wallet took for the ledger's height. It is
	// advisory: nothing signs or checks it.
	Height int64
}

// file has pointers so that a missing or null field differs from a zero one.
type file struct {
	ID     *Hash   `json:"txid"`
	Owner  *string `json:"owner"`
	Amount *Amount `json:"amount"`
	Unit   *string `json:"unit"`
	Nonce  *Hash   `json:"created_at_block"`
	Height *int64  `json:"created_at_height"`
}

// Parse reads a coin file.
func Parse(data []byte) (Coin, error) {
	if len(data) > MaxSize {
		return Coin{}, fmt.Errorf("a coin file has at most %d bytes", MaxSize)
	}
	if c, ok := parsePlain(data); ok {
		return c, nil
	}
	var f file
	if err := strictjson.Unmarshal(data, &f); err != nil {
		return Coin{}, err
	}
	switch {
	case f.ID == nil || f.Owner == nil || f.Amount == nil || f.Unit == nil || f.Nonce == nil || f.Height == nil:
		return Coin{}, errors.New("a coin needs all of txid, owner, amount, unit, created_at_block and created_at_height")
	case *f.Unit != Unit:
		return Coin{}, fmt.Errorf("the unit is %.20q, not %s", *f.Unit, Unit)
	}
	c := Coin{ID: *f.ID, Owner: *f.Owner, Amount: *f.Amount, Nonce: *f.Nonce, Height: *f.Height}
	if err := c.check(); err != nil {
		return Coin{}, err
	}
	return c, nil
}

// parsePlain reads a file that is exactly what [Format] writes, as nearly all
// are. It need check nothing on the way, since it writes the coin again.
func parsePlain(data []byte) (c Coin, ok bool) {
	var values [6][]byte
	rest := data
	for i := range values {
		_, rest, _ = bytes.Cut(rest, []byte(": "))
		values[i], rest, _ = bytes.Cut(rest, []byte("\n"))
		values[i] = bytes.Trim(values[i], `",`)
	}
	_, _ = c.ID.UnmarshalText(values[0]), c.Nonce.UnmarshalText(values[4])
	amount, _ := strconv.ParseInt(string(values[2]), 10, 64)
	c.Height, _ = strconv.ParseInt(string(values[5]), 10, 64)
	c.Owner, c.Amount = string(values[1]), Amount(amount)
	again, err := Format(c)
	return c, err == nil && bytes.Equal(again, data)
}

// Format returns the file for a coin, or an error if [Parse] would refuse it.
func Format(c Coin) ([]byte, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	// No owner that passes needs an escape. The Python wallet ends the file at the
	// brace, and equal coins should be equal blobs.
	b := make([]byte, 0, 272+len(c.Owner))
	b = hex.AppendEncode(append(b, "{\n  \"txid\": \""...), c.ID[:])
	b = append(append(b, "\",\n  \"owner\": \""...), c.Owner...)
	b = strconv.AppendInt(append(b, "\",\n  \"amount\": "...), int64(c.Amount), 10)
	b = hex.AppendEncode(append(b, ",\n  \"unit\": \""+Unit+"\",\n  \"created_at_block\": \""...), c.Nonce[:])
	b = strconv.AppendInt(append(b, "\",\n  \"created_at_height\": "...), c.Height, 10)
	return append(b, "\n}"...), nil
}

func (c Coin) check() error {
	if c.Height < 0 {
		return errors.New("created_at_height is negative")
	}
	if err := CheckOwner(c.Owner); err != nil {
		return err
	}
	return c.Amount.Check()
}
