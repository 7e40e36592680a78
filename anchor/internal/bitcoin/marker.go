package bitcoin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/disk"
	"github.com/gitcoin/gitcoin/anchor/internal/fault"
	"github.com/gitcoin/gitcoin/anchor/internal/git"
	"github.com/gitcoin/gitcoin/anchor/internal/gitmark"
)

// Marker starts and extends the trail of a repository.
type Marker struct {
	Repo    *git.Repo
	Journal *disk.Journal
	Network Network
	Node    Node // already checked to be on Network
	// Confirm is asked before every broadcast, and stops it with an error.
	Confirm func(Plan) error
}

// Plan is a broadcast that waits for consent.
type Plan struct {
	Mark gitmark.Output
	Fee  int64
	// Resumed is set if an earlier run signed the transaction.
	Resumed bool
}

// Result is a trail after a change.
type Result struct {
	Trail gitmark.Trail
	Paths []string // the files that hold it
	Added bool     // whether its tip is new to those files
}

// Genesis starts a trail at an output that pays owner's key.
func (m *Marker) Genesis(ctx context.Context, owner *btcec.PublicKey, funded wire.OutPoint, paths []string) (Result, error) {
	if files, err := ReadFiles(m.Repo.WorkTree); err == nil {
		return Result{}, fault.Refusef("%s already holds a trail", files.Paths[0]).Hintf("extend it with: gitcoin-anchor bitcoin advance")
	} else if !errors.Is(err, ErrNoTrail) {
		return Result{}, err
	}
	seen, err := observe(ctx, m.Node, funded)
	if err != nil {
		return Result{}, err
	}
	if seen.key != gitmark.KeyOf(owner) {
		return Result{}, fault.Refusef("%s does not pay this key", funded).Hintf("name the output that pays the address from init")
	}
	start := gitmark.Output{Network: m.Network.Name, OutPoint: funded, Amount: seen.amount, Key: &seen.key}
	// If the files of a trail were lost, the journal brings its marks back.
	trail, err := m.follow(ctx, gitmark.Trail{Start: &start, Base: owner}, inMempool)
	if err != nil {
		return Result{}, err
	}
	if _, err := m.spendableTip(ctx, trail); err != nil {
		return Result{}, err
	}
	return finish(&Files{workTree: m.Repo.WorkTree, Paths: paths}, trail)
}

// Advance marks commit, after finishing whatever earlier runs left undone. With
// replace, it takes the place of the marks that are not yet confirmed.
func (m *Marker) Advance(ctx context.Context, owner *btcec.PrivateKey, commit git.ID, fee int64, replace bool) (Result, error) {
	files, err := m.readFiles()
	if err != nil {
		return Result{}, err
	}
	var trail gitmark.Trail
	if replace {
		trail, err = m.follow(ctx, files.Trail, inBlock)
	} else {
		trail, err = m.resume(ctx, files.Trail)
	}
	if err == nil && !replace && !sameTip(files.Trail, trail) {
		err = files.save(trail) // whatever becomes of the new mark
	}
	if err != nil {
		return Result{}, err
	}
	if last, ok := lastMarked(trail); !ok || last != commit {
		if trail, err = m.spend(ctx, trail, owner, commit, fee); err != nil {
			return Result{}, err
		}
	}
	return finish(files, trail)
}

func (m *Marker) spend(ctx context.Context, trail gitmark.Trail, owner *btcec.PrivateKey, commit git.ID, fee int64) (gitmark.Trail, error) {
	if err := m.checkNext(ctx, trail, commit); err != nil {
		return trail, err
	}
	tipKey, err := m.spendableTip(ctx, trail)
	if err != nil {
		return trail, err
	}
	secret, err := trail.TipSecret(owner, tipKey)
	if err != nil {
		return trail, err
	}
	tip, _ := trail.Tip()
	tx, mark, err := gitmark.Spend(tip, secret, commit, fee)
	if err != nil {
		return trail, err
	}
	if err := m.Confirm(Plan{Mark: mark, Fee: fee}); err != nil {
		return trail, err
	}
	signed, err := m.remember(tip, mark, tx)
	if err != nil {
		return trail, err
	}
	return trail.With(mark), m.broadcast(ctx, signed)
}

// Record adds a mark that was made elsewhere, if the chain bears it out.
func (m *Marker) Record(ctx context.Context, at wire.OutPoint, amount int64, commit git.ID) (Result, error) {
	files, err := m.readFiles()
	if err != nil {
		return Result{}, err
	}
	trail, err := m.follow(ctx, files.Trail, inMempool)
	if err != nil {
		return Result{}, err
	}
	if slices.ContainsFunc(trail.Marks, func(o gitmark.Output) bool { return o.OutPoint == at && *o.Commit == commit }) {
		return finish(files, trail)
	}
	if err := m.checkNext(ctx, trail, commit); err != nil {
		return Result{}, err
	}
	mark := gitmark.Output{Network: m.Network.Name, OutPoint: at, Amount: amount, Commit: &commit}
	seen, err := observeEntry(ctx, m.Node, mark)
	if err != nil {
		return Result{}, err
	}
	tip, _ := trail.Tip()
	if !seen.tx.spends(tip.OutPoint) {
		return Result{}, fault.Refusef("transaction %s does not spend the trail's last output, %s", at.Hash, tip.OutPoint).
			Hintf("record marks in the order in which they were made")
	}
	mark.Key = &seen.key
	if _, err := trail.With(mark).Derive(nil); err != nil {
		return Result{}, fault.Refusef("%w", err).Hintf("name the commit that the transaction marks")
	}
	if _, err := m.remember(tip, mark, seen.tx.MsgTx); err != nil {
		return Result{}, err
	}
	return finish(files, trail.With(mark))
}

// readFiles returns a trail that has a tip, sound keys, and the right network.
func (m *Marker) readFiles() (*Files, error) {
	files, err := ReadFiles(m.Repo.WorkTree)
	if err != nil {
		return nil, err
	}
	if _, err := files.Trail.Derive(nil); err != nil {
		return nil, fmt.Errorf("%s: %w", files.Paths[0], err)
	}
	if network := files.Trail.Network(); network != m.Network.Name {
		return nil, fault.Errorf("the trail is on %q, not %s", network, m.Network.Name).Hintf("a trail stays on the network of its first output")
	}
	return files, nil
}

// checkNext refuses a commit that would leave the trail unverifiable for good.
func (m *Marker) checkNext(ctx context.Context, trail gitmark.Trail, commit git.ID) error {
	if len(trail.Marks) >= gitmark.MaxMarks {
		return fault.Refusef("the trail has %d marks, the most that can be read", len(trail.Marks))
	}
	last, ok := lastMarked(trail)
	if !ok {
		return nil
	}
	descends, err := m.Repo.Descends(ctx, commit, last)
	if err == nil && !descends {
		return fault.Refusef("commit %s does not descend from %s, the last one marked", commit, last).
			Hintf("fetch, and mark a later commit of the same history")
	}
	return err
}

// spendableTip returns the key of the trail's tip, if it is unspent or spent
// only by a mark of ours that is being replaced.
func (m *Marker) spendableTip(ctx context.Context, trail gitmark.Trail) (gitmark.OutputKey, error) {
	tip, _ := trail.Tip()
	seen, err := observeEntry(ctx, m.Node, tip)
	if err != nil {
		return gitmark.OutputKey{}, err
	}
	attempts, err := m.attempts(trail)
	if err != nil {
		return gitmark.OutputKey{}, err
	}
	if ours, err := m.firstSent(ctx, attempts, inMempool); ours != nil || err != nil {
		return seen.key, err
	}
	return seen.key, checkUnspent(ctx, m.Node, tip)
}

// lastMarked returns the latest commit that the trail names.
func lastMarked(trail gitmark.Trail) (git.ID, bool) {
	if tip, ok := trail.Tip(); ok && tip.Commit != nil {
		return *tip.Commit, true
	}
	return git.ID{}, false
}

func finish(files *Files, trail gitmark.Trail) (Result, error) {
	if err := files.save(trail); err != nil {
		return Result{}, fault.Errorf("%w", err).Hintf("nothing is lost: mend that, and run the same command again")
	}
	return Result{Trail: trail, Paths: files.Paths, Added: !sameTip(files.Trail, trail)}, nil
}

func sameTip(a, b gitmark.Trail) bool {
	tipA, _ := a.Tip()
	tipB, _ := b.Tip()
	return tipA.OutPoint == tipB.OutPoint
}
