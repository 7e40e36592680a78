package gitmark

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/git"
)

const maxSats = 21_000_000 * 100_000_000

var (
	uriText      = regexp.MustCompile(`^txo:([a-z0-9._-]{1,32}):([^?]*)\?([[:graph:]]*)$`)
	closedParam  = regexp.MustCompile(`(?i)&closed=[^&]*|(\?)closed=[^&]*&`)
	outPointText = regexp.MustCompile(`^([0-9a-fA-F]{64}):([0-9]{1,10})$`)
)

// Output is one entry of a trail.
type Output struct {
	Network  string
	OutPoint wire.OutPoint
	Amount   int64      // in satoshis
	Key      *OutputKey // nil if the entry lists none
	Commit   *git.ID    // nil if the entry lists none
	// TopUps are the outputs that a mark spends after the one before it.
	TopUps []wire.OutPoint

	// The URI as it was read, and which parameters it had, so that saving a
	// trail leaves the entries of other tools as they wrote them.
	source                       string
	hadKey, hadCommit, hadTopUps bool
	// closedBy is set only on the way from a file, or to one: see [Trail.End].
	closedBy *chainhash.Hash
}

// ParseURI reads a txo: URI in any letter case. Parameters come in any order,
// and unknown ones are passed over.
func ParseURI(text string) (Output, error) {
	text = strings.TrimSpace(text)
	parts := uriText.FindStringSubmatch(strings.ToLower(text))
	if parts == nil {
		return Output{}, fmt.Errorf("%.40q is not of the form txo:NETWORK:TXID:VOUT?amount=SATS", text)
	}
	outPoint, err := ParseOutPoint(parts[2])
	if err != nil {
		return Output{}, err
	}
	o := Output{Network: parts[1], OutPoint: outPoint, source: closedParam.ReplaceAllString(text, "$1")}
	if err := o.parseQuery(parts[3]); err != nil {
		return Output{}, err
	}
	o.hadKey, o.hadCommit, o.hadTopUps = o.Key != nil, o.Commit != nil, o.TopUps != nil
	return o, nil
}

func (o *Output) parseQuery(text string) error {
	query, err := url.ParseQuery(text)
	if err != nil {
		return err
	}
	for _, name := range []string{"amount", "pubkey", "commit", "closed"} {
		if len(query[name]) > 1 {
			return fmt.Errorf("%s is given twice", name)
		}
	}
	amount, err := strconv.ParseUint(query.Get("amount"), 10, 63)
	if err != nil || amount > maxSats {
		return errors.New("amount is not a whole number of satoshis that can exist")
	}
	o.Amount = int64(amount)
	if query.Has("pubkey") {
		key, err := parseOutputKey(query.Get("pubkey"))
		if err != nil {
			return err
		}
		o.Key = &key
	}
	if query.Has("commit") {
		commit, err := git.ParseID(query.Get("commit"))
		if err != nil {
			return err
		}
		o.Commit = &commit
	}
	for _, text := range query["topup"] {
		deposit, err := ParseOutPoint(text)
		if err != nil {
			return fmt.Errorf("topup: %w", err)
		}
		o.TopUps = append(o.TopUps, deposit)
	}
	if query.Has("closed") {
		closing, err := ParseOutPoint(query.Get("closed") + ":0")
		if err != nil {
			return errors.New("closed is not a txid of 64 hex digits")
		}
		o.closedBy = &closing.Hash
	}
	return nil
}

// ParseOutPoint reads TXID:VOUT. Unlike chainhash, it does not pad a short txid.
func ParseOutPoint(text string) (wire.OutPoint, error) {
	if parts := outPointText.FindStringSubmatch(text); parts != nil {
		txid, badTxid := chainhash.NewHashFromStr(parts[1])
		vout, badVout := strconv.ParseUint(parts[2], 10, 32)
		if badTxid == nil && badVout == nil {
			return wire.OutPoint{Hash: *txid, Index: uint32(vout)}, nil
		}
	}
	return wire.OutPoint{}, fmt.Errorf("%.80q is not a txid of 64 hex digits and an output number", text)
}

// String returns the output's URI.
func (o Output) String() string {
	uri := o.source
	if uri == "" {
		uri = fmt.Sprintf("txo:%s:%s?amount=%d", o.Network, o.OutPoint, o.Amount)
	}
	if o.Key != nil && !o.hadKey {
		uri += "&pubkey=" + o.Key.String()
	}
	if o.Commit != nil && !o.hadCommit {
		uri += "&commit=" + o.Commit.String()
	}
	if !o.hadTopUps {
		for _, deposit := range o.TopUps {
			uri += "&topup=" + deposit.String()
		}
	}
	if o.closedBy != nil {
		uri += "&closed=" + o.closedBy.String()
	}
	return uri
}

// MarshalText implements [encoding.TextMarshaler].
func (o Output) MarshalText() ([]byte, error) { return []byte(o.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (o *Output) UnmarshalText(text []byte) (err error) {
	*o, err = ParseURI(string(text))
	return err
}
