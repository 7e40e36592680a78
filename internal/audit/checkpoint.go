package audit

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/encoding/strictjson"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

const checkpointVersion = 1

// A Checkpoint is where an audit got to. It is the auditor's own note: whoever
// can write it can hide what came before it.
type Checkpoint struct {
	Version  int                    `json:"version"`
	Totals   Totals                 `json:"totals"`
	Balances map[string]utxo.Amount `json:"balances"`
	Digests  *chain.Digests         `json:"digests,omitzero"`
}

// LoadCheckpoint reads a checkpoint. It returns nil if there is no such file.
func LoadCheckpoint(path string) (*Checkpoint, error) {
	data, err := readFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil && !errors.Is(err, errTooLarge) {
		return nil, err
	}
	c := new(Checkpoint)
	if err == nil {
		err = strictjson.Unmarshal(data, c)
	}
	if err == nil {
		err = c.check()
	}
	if err != nil {
		return nil, hint.With(fmt.Errorf("the checkpoint %s cannot be used: %w", path, err),
			"delete it, and the next audit starts from genesis; or, if it is no checkpoint, name another file")
	}
	return c, nil
}

func (c *Checkpoint) check() (err error) {
	var sum utxo.Amount
	for _, amount := range c.Balances {
		if sum, err = sum.Add(amount); err != nil {
			return err
		}
	}
	switch {
	case c.Version != checkpointVersion:
		return fmt.Errorf("it has the version %d, not %d", c.Version, checkpointVersion)
	case c.Totals.Commit.IsZero() || c.Totals.Height < 1 || sum != c.Totals.Supply:
		return errors.New("its totals do not add up")
	}
	return nil
}

// SaveCheckpoint writes the checkpoint of a valid audit. After any other it
// does nothing, so that the evidence of a rewrite stays.
func (r *Report) SaveCheckpoint(repo *gitdb.Repo, path string) error {
	if !r.Valid {
		return nil
	}
	c, err := chain.At(repo, r.Commit)
	if err != nil {
		return err
	}
	if r.checkpoint.Digests, err = c.Digests(r.checkpoint.Digests); err != nil {
		return err
	}
	return atomicfile.Write(path, strictjson.Marshal(r.checkpoint), 0o644)
}
