package txbody

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
)

// A PaymentID names one payment of one payer. A ledger accepts each id once, so
// a payment that is signed again under its id cannot be made twice.
//
// An id is random, or comes from [DerivePaymentID]. Its text is 32 lower-case
// hex digits. The zero PaymentID is no id.
type PaymentID [16]byte

// An IDSource says where the text behind a derived id came from. One text gives
// a different id from each source, so a stranger's link cannot use up the id of a script.
type IDSource string

// The sources.
const (
	FromPayer  IDSource = "gitcoin/payment-id/1" // the payer chose the text, as with --id
	FromLink   IDSource = "gitcoin/link-id/1"    // a link that asks for a payment carried it
	FromReward IDSource = "gitcoin/reward-id/1"  // it is the tag of a claim to a reward
)

// LinkPrefix begins a typed id that stands for a link's. A command that is given
// "link:tip-7" and a link that carries "tip-7" make one payment between them.
const LinkPrefix = "link:"

// SplitTypedID returns the source and the text of an id that a payer has typed, as with --id.
func SplitTypedID(typed string) (IDSource, string) {
	if text, isLink := strings.CutPrefix(typed, LinkPrefix); isLink {
		return FromLink, text
	}
	return FromPayer, typed
}

// DerivePaymentID returns the id that every machine gives to a text.
//
// Cancelled counts the earlier ids of that text which have been cancelled. A
// cancelled id is used up, so paying the text after all takes the next one.
func DerivePaymentID(source IDSource, text string, cancelled int) PaymentID {
	sum := sha256.Sum256(frame.Join(string(source), text, strconv.Itoa(cancelled)))
	return PaymentID(sum[:len(PaymentID{})])
}

// ParsePaymentID reads the text of an id. Upper case is refused, so that an id has one spelling.
func ParsePaymentID(s string) (PaymentID, error) {
	var id PaymentID
	decoded, err := hex.DecodeString(s)
	copy(id[:], decoded)
	if err != nil || id.String() != s || id.IsZero() {
		return PaymentID{}, fmt.Errorf("%.40q is not a payment id: 32 lower-case hex digits, not all zero", s)
	}
	return id, nil
}

// IsZero reports whether there is no id.
func (id PaymentID) IsZero() bool { return id == PaymentID{} }

func (id PaymentID) String() string { return hex.EncodeToString(id[:]) }

// MarshalText implements encoding.TextMarshaler.
func (id PaymentID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (id *PaymentID) UnmarshalText(text []byte) error {
	parsed, err := ParsePaymentID(string(text))
	if err != nil {
		return err
	}
	*id = parsed
	return nil
}
