// Package reward pays contributors who prove their commits, and do not say who
// they are. A sponsor publishes [Terms], whose hash is the scope of every proof.
// A claim is a ring signature over the name of a payee. Its payment has the memo
//
//	reward ID TAG
//
// with the first 16 digits of that hash. The sponsor's own payments are the only
// record of what has been claimed, so the ledger's rules know nothing of rewards.
package reward

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/gitcoin/gitcoin/internal/encoding/frame"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/text"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/text/textfile"
	"github.com/gitcoin/gitcoin/internal/zk"
	"github.com/gitcoin/gitcoin/internal/zk/local"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const (
	termsFormat = "gitcoin-zk reward 1"
	// maxTerms has room for a keyring of more than 100,000 keys.
	maxTerms = 16 << 20
)

// Terms say who pays what, for which proof.
type Terms struct {
	Format string `json:"format"`
	// ID is the hash of all the other fields, however the file was saved.
	ID       utxo.Hash `json:"id"`
	LedgerID string    `json:"ledger_id"`
	Sponsor  string    `json:"sponsor"` // a holder or a fund

	Heads   zk.Heads `json:"heads"`
	Min     int      `json:"min"`
	Keyring []string `json:"keyring,omitempty"` // see [zk.Keyring.Entries]
	MinRing int      `json:"min_ring"`

	// Amount is what each of at most so many Claims gets.
	Amount   utxo.Amount `json:"amount"`
	Claims   int         `json:"claims"`
	Deadline time.Time   `json:"deadline"`
}

func (t *Terms) hash() utxo.Hash {
	return sha256.Sum256(frame.Join(t.Format, t.LedgerID, t.Sponsor,
		t.Heads.String(), strconv.Itoa(t.Min), strings.Join(t.Keyring, "\n"), strconv.Itoa(t.MinRing),
		t.Amount.String(), strconv.Itoa(t.Claims), t.Deadline.UTC().Format(time.RFC3339Nano)))
}

func (t *Terms) statement() zk.Statement {
	return zk.Statement{Heads: t.Heads, Min: t.Min, Scope: "gitcoin reward " + t.ID.String()}
}

func (t *Terms) check() error {
	switch {
	case t.Claims < 1 || t.Claims > zk.MaxKeys:
		return fmt.Errorf("the number of claims is %d, and must be from 1 to %s", t.Claims, text.Number(zk.MaxKeys))
	case t.MinRing < 1:
		return fmt.Errorf("the least ring is %d, and must be 1 or more", t.MinRing)
	case t.Amount > utxo.MaxAmount/utxo.Amount(t.Claims):
		return errors.New("the claims would come to more than any ledger holds")
	}
	_, errKeyring := zk.KeyringOf(t.Keyring)
	return cmp.Or(txbody.CheckLedgerID(t.LedgerID), utxo.CheckOwner(t.Sponsor), t.Amount.Check(), t.statement().Check(), errKeyring)
}

// freeze gives the terms their id, and returns their file.
func (t *Terms) freeze() ([]byte, error) {
	t.Format, t.Deadline = termsFormat, t.Deadline.UTC()
	t.ID = t.hash()
	if err := t.check(); err != nil {
		return nil, err
	}
	if file := strictjson.Marshal(t); len(file) <= maxTerms {
		return file, nil
	}
	return nil, hint.With(fmt.Errorf("the terms would pass the limit of %s bytes", text.Number(maxTerms)), "export only the contributors' keys as the keyring")
}

// ReadTerms reads a file of terms.
func ReadTerms(path string) (*Terms, error) {
	const cure = "name the file that the sponsor published, as `gitcoin-zk reward offer` wrote it"
	file, err := textfile.Read(path, maxTerms)
	if err != nil {
		return nil, hint.With(err, cure)
	}
	t, err := parseTerms(file.Content)
	if err != nil {
		return nil, hint.With(fmt.Errorf("%s: %w", path, err), cure)
	}
	return t, nil
}

// decode also takes a file as it is copied from a page: in a code block, and with spaces that do not break.
func decode(content string, v any) error {
	if content = textfile.Trim(content); strings.HasPrefix(content, "```") {
		_, content, _ = strings.Cut(strings.TrimSuffix(content, "```"), "\n")
	}
	return strictjson.Unmarshal([]byte(strings.ReplaceAll(content, "\u00a0", " ")), v)
}

func parseTerms(content string) (*Terms, error) {
	t := new(Terms)
	switch err := decode(content, t); {
	case err != nil:
		return nil, fmt.Errorf("it does not hold a reward's terms: %w", err)
	case t.Format != termsFormat:
		return nil, errors.New("it holds no terms in a format that this version knows")
	case t.ID != t.hash():
		return nil, errors.New("the terms have been edited, and no longer match their id")
	}
	return t, t.check()
}

// A Reward is terms, with the tally that all their claims are checked against.
type Reward struct {
	*Terms
	Tally *zk.Tally
	// Ring is how many keys can claim.
	Ring int

	keyring zk.Keyring
}

// Open counts the commits of the terms' heads, in some clones of the project.
func (t *Terms) Open(ctx context.Context, clones []string, progress zk.Progress) (_ *Reward, err error) {
	r := &Reward{Terms: t}
	if r.keyring, err = zk.KeyringOf(t.Keyring); err != nil {
		return nil, err
	}
	source, err := local.Open(ctx, clones, strings.Fields(t.Heads.String()), time.Time{})
	if err != nil {
		return nil, hint.With(err, "name with --project a whole clone of the project that has the terms' head")
	}
	if r.Tally, _, err = source.Gather(ctx, r.keyring, progress); err != nil {
		return nil, err
	}
	if r.Ring = len(r.Tally.Ring(t.Min)); r.Ring < t.MinRing {
		err := fmt.Errorf("the ring has %s, and the terms promise at least %d", text.Count(r.Ring, "key"), t.MinRing)
		return nil, hint.With(hint.Refused(err), "`gitcoin-zk survey` shows the ring at each number of commits; the sponsor can lower --min or --min-ring")
	}
	return r, nil
}
