package ledger

import (
	"crypto/sha256"
	"errors"
	"strconv"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// change judges the files of a change or a policy, coins aside. They land one
// by one, so each must be on main as it was where the branch began.
func (t *trial) change() error {
	replaced := map[string]object.File{}
	for _, c := range t.p.Changes {
		if AreaOf(c.Path) != AreaCoins {
			t.v.Files = append(t.v.Files, c)
			replaced[c.Path] = c.New
		}
	}
	if len(t.v.Files) > MaxFiles {
		return Refuse(RuleTooLarge, "it changes %d files, and the limit is %d", len(t.v.Files), MaxFiles)
	}
	var parts []string
	room := MaxBytes
	for _, c := range t.v.Files {
		if err := t.checkCurrent(c, replaced); err != nil {
			return err
		}
		t.v.Workflows = t.v.Workflows || isCI(c.Path)
		// The id hashes new content afresh, so that votes do not rest on git's
		// SHA-1. It names the old too, so that they cannot undo a later change.
		content := c.New.ID[:]
		if c.New.Exists() && c.New.Mode != object.Submodule {
			var err error
			if content, err = t.objects.Blob(c.New.ID, room); errors.Is(err, object.ErrTooLarge) {
				return Refuse(RuleTooLarge, "its files pass %d bytes in all", MaxBytes)
			} else if err != nil {
				return err
			}
			room -= len(content)
		}
		parts = append(parts, c.Path, c.Old.ID.OrEmpty(), strconv.FormatUint(uint64(c.New.Mode), 8), utxo.Hash(sha256.Sum256(content)).String())
	}
	t.v.ID = proposalID(t.v.Kind, parts...)
	return nil
}

func (t *trial) checkCurrent(c object.Change, replaced map[string]object.File) error {
	outdated := Refuse(RuleOutdated, "the default branch has changed %.120q since this branch began", c.Path)
	now, err := t.stat(c.Path)
	if err != nil {
		return err
	}
	if now.Mode == object.Dir && !c.Old.Exists() {
		// A file may take the place of a folder that the proposal empties.
		for inside, err := range t.objects.Files(t.tree, c.Path) {
			if err != nil {
				return err
			} else if _, ok := replaced[inside.Path]; !ok {
				return outdated
			}
		}
	} else if now != c.Old {
		return outdated
	}
	for dir := c.Path; c.New.Exists() && strings.Contains(dir, "/"); {
		dir = dir[:strings.LastIndexByte(dir, '/')]
		f, err := t.stat(dir)
		if err != nil {
			return err
		}
		if _, removed := replaced[dir]; f.Exists() && f.Mode != object.Dir && !removed {
			return outdated
		}
	}
	return nil
}
