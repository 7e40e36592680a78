package audit

import (
	"context"
	"slices"

	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/chain/inspect"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
)

// firstDropped returns the first of some blocks whose work the line from fork to
// tip has not done too, or nil. The line has done it if a block was amended or
// rebased, if a proposal was squashed and its branch merged later, and if a pull
// brought it. Key changes count as work only if keysCount is set.
func firstDropped(
	ctx context.Context, repo *gitdb.Repo, fork, tip object.ID, blocks []*Block, keysCount bool,
) (*Block, error) {
	var line *side // replayed only if there is work to look for
	for _, block := range blocks {
		for _, e := range block.Entries {
			plainCommit := e.Kind == ledger.KindChange && !block.Recorded
			if plainCommit || e.Key != nil && !keysCount {
				continue
			}
			if line == nil {
				var err error
				line, err = replayFrom(ctx, repo, fork, tip, (*replayer).recount)
				if err != nil {
					return nil, err
				}
			}
			if !slices.ContainsFunc(line.passed, func(r *result) bool { return does(r.block, e) }) {
				return block, nil
			}
		}
	}
	return nil, nil
}

// does reports whether a block does what an entry of another did. Before
// adoption a key may come with no entry, and a transfer without its memo.
func does(b *Block, e Entry) bool {
	if e.Key != nil {
		key, _ := b.Registers.Keys.Get(e.Author)
		return key == e.Key.Key
	}
	return slices.ContainsFunc(b.Entries, func(own Entry) bool {
		return own.ID == e.ID || own.Transfer != nil && e.Transfer != nil && own.Outputs[0].ID == e.Outputs[0].ID
	})
}

// onLine returns the commit of the line up to tip from which an audit can go on
// in place of one that was main's once. The zero ID says that main has lost
// that commit, or something that it did.
func onLine(ctx context.Context, repo *gitdb.Repo, tip, known object.ID) (object.ID, error) {
	if id, err := chain.OnLine(repo, tip, known); err != nil || !id.IsZero() {
		return id, err
	}
	if reached, err := inspect.Reaches(repo, tip, known); err != nil || !reached {
		return object.ID{}, err
	}
	s, err := replaySide(ctx, repo, tip, known)
	if err != nil || s.good() != known {
		return object.ID{}, err
	}
	if done, err := s.isDoneBy(ctx, repo, tip); err != nil || !done {
		return object.ID{}, err
	}
	return s.fork, nil
}

// isDoneBy reports whether the line up to tip has done all that a side did, to
// coins, keys and the policy.
func (s *side) isDoneBy(ctx context.Context, repo *gitdb.Repo, tip object.ID) (bool, error) {
	for _, res := range s.passed {
		if !slices.ContainsFunc(res.findings, func(f Finding) bool { return f.Rule == RuleKeyChange }) {
			continue
		}
		// No entry says which keys it set, so all of them count.
		for name, key := range res.block.Registers.Keys.All() {
			res.block.Entries = append(res.block.Entries, Entry{Author: name, Key: &txbody.KeyChange{Key: key}})
		}
	}
	block, err := firstDropped(ctx, repo, s.fork, tip, s.blocks(), true)
	return block == nil, err
}
