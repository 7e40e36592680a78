package zk

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"golang.org/x/crypto/ed25519"

	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
)

// Prove returns a proof with no evidence, for the caller to add. It hides the
// key among those of [Tally.Ring], however few they are.
func Prove(s Statement, t *Tally, private ed25519.PrivateKey, message string) (*Proof, error) {
	if err := cmp.Or(s.Check(), CheckMessage(message), t.checkHeads(s.Heads)); err != nil {
		return nil, err
	}
	signature, err := ring(t.Ring(s.Min)).sign(private, s.linkScope(), message)
	if err != nil {
		return nil, err
	}
	return &Proof{Statement: s, Message: message, Signature: signature}, nil
}

// ErrNoEvidence is no verdict: the proof can be judged once there is a tally.
var ErrNoEvidence = errors.New("the proof has no evidence, and no tally of its heads is at hand")

// A Verifier judges proofs of one statement, one at a time.
type Verifier struct {
	Statement Statement
	Keyring   Keyring
	// Tally spares every proof its evidence, which is then not looked at. While
	// it is nil, the first evidence that holds sets it.
	Tally    *Tally
	Progress Progress
}

// A Verdict is what a valid proof shows beyond its statement.
type Verdict struct {
	Ring    int // how many keys could have made it
	Tag     Tag
	Message string
}

// Verify judges a proof. To take one from each key, take one for each tag.
func (v *Verifier) Verify(ctx context.Context, p *Proof) (Verdict, error) {
	s := v.Statement
	if err := s.Check(); err != nil {
		return Verdict{}, err
	}
	if err := s.explain(p.Statement); err != nil {
		return Verdict{}, err
	}
	if err := CheckMessage(p.Message); err != nil {
		return Verdict{}, hint.Refused(err)
	}
	var err error
	switch {
	case v.Tally != nil:
		err = v.Tally.Serves(s.Heads, v.Keyring)
	case len(p.Evidence) == 0:
		err = ErrNoEvidence
	default:
		v.Tally, err = CheckEvidence(ctx, p.Evidence, s.Heads, v.Keyring, v.Progress)
	}
	if err != nil {
		return Verdict{}, err
	}
	keys := ring(v.Tally.Ring(s.Min))
	tag, err := keys.verify(p.Signature, s.linkScope(), p.Message)
	if err != nil {
		return Verdict{}, err
	}
	return Verdict{Ring: len(keys), Tag: tag, Message: p.Message}, nil
}

// explain refuses a proof of another statement, as its signature would, but
// at once and with the difference.
func (s Statement) explain(proved Statement) error {
	const again = "a proof holds only for the very heads, number and scope that it was made for"
	switch {
	case !slices.Equal(s.Heads, proved.Heads):
		return hint.With(refuse("the proof is for other heads: %s", text.Cut(proved.Heads.String(), 300)), again+"; a head is a commit's id, never a tag's")
	case s.Min != proved.Min:
		return hint.With(refuse("the proof is for at least %s, not %s", text.Count(proved.Min, "commit"), text.Number(s.Min)), again)
	case s.Scope != proved.Scope:
		return hint.With(refuse("the proof is for another scope: %.200q", proved.Scope), again)
	}
	return nil
}
