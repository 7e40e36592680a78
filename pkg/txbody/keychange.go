package txbody

import (
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A KeyAction is the TX_VERSION of a [KeyChange].
type KeyAction string

// The things that can happen to a key.
const (
	Register KeyAction = "REGISTER_KEY" // an account gets its first key
	Rotate   KeyAction = "ROTATE_KEY"   // the old key signs for the new
	Recover  KeyAction = "RECOVER_KEY"  // the old key is lost, and validators vote
)

// A KeyChange is the body of a pull request that sets an account's key:
//
//	TX_VERSION: ROTATE_KEY
//	USERNAME: alice
//	PUBLIC_KEY: uu0I…GT6k
//	AFTER_COMMIT: 481d…9c3e
//	SIGNATURE: an3Y…F4BA
//
// Only a rotation has the last two lines. A registration may end in
// "PAID_COIN: <txid>".
type KeyChange struct {
	Action   KeyAction
	Username string
	Key      PublicKey
	// After is a commit of the ledger since which the old key has not changed.
	// It keeps a rotation from being replayed if the old key ever returns.
	After     string
	Signature Signature
	// Coin is a coin that a registering account has been paid, or zero. Where the
	// ledger's policy allows, it takes the place of a vote.
	Coin utxo.Hash
}

// NamesCoin reports whether Coin is set.
func (k *KeyChange) NamesCoin() bool { return k.Coin != utxo.Hash{} }

// ParseKeyChange reads a key change. It returns [ErrNoBody] for any text that
// does not declare one.
func ParseKeyChange(text string) (*KeyChange, error) {
	f, err := scan(text, isField)
	if err != nil {
		return nil, err
	}
	k := &KeyChange{Action: KeyAction(f.values[fieldVersion])}
	if k.Action != Register && k.Action != Rotate && k.Action != Recover {
		return nil, ErrNoBody
	}
	k.Username = take(f, fieldUsername, parseLogin)
	k.Key = take(f, fieldKey, ParsePublicKey)
	if k.Action == Rotate {
		k.After = take(f, fieldAfter, parseCommit)
		k.Signature = take(f, fieldSignature, ParseSignature)
	}
	// The name with no value is a line that was wrapped, and must not read as no coin.
	if _, named := f.values[fieldCoin]; named && k.Action == Register {
		k.Coin = take(f, fieldCoin, utxo.ParseHash)
	}
	if f.err != nil {
		return nil, f.err
	}
	return k, nil
}

// FormatKeyChange returns the body of a key change, with no final newline. It
// returns an error unless [ParseKeyChange] would read the same back.
func FormatKeyChange(k *KeyChange) (string, error) {
	lines := []line{{fieldVersion, string(k.Action)}, {fieldUsername, k.Username}, {fieldKey, k.Key.String()}}
	if k.Action == Rotate {
		lines = append(lines, line{fieldAfter, k.After}, line{fieldSignature, k.Signature.String()})
	}
	if k.NamesCoin() {
		lines = append(lines, line{fieldCoin, k.Coin.String()})
	}
	body := join(lines, ": ")
	back, err := ParseKeyChange(body)
	if err != nil {
		return "", err
	}
	if *back != *k {
		return "", errors.New("the key change has a field that its body cannot hold")
	}
	return body, nil
}

// Message returns the bytes that the old key signs in a rotation.
func (k *KeyChange) Message(ledgerID string) []byte {
	return frame.Join("gitcoin/rotate/1", ledgerID, strings.ToLower(k.Username), k.Key.String(), k.After)
}

// Title returns the title of the key change's pull request and commit.
func (k *KeyChange) Title() string {
	return strings.ToLower(strings.TrimSuffix(string(k.Action), "_KEY")) + ": " + k.Username
}

func parseCommit(s string) (string, error) {
	if len(s) != 40 || strings.Trim(s, "0123456789abcdef") != "" {
		return "", fmt.Errorf("%.50q is not a commit id of 40 lower-case hex digits", s)
	}
	return s, nil
}
