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

// Order is what every spend of a trail needs.
type Order struct {
	Owner   *btcec.PrivateKey // the key that started the trail
	FeeRate float64           // in sat/vB
	// Replace gives up what is not yet confirmed, where otherwise it is resumed.
	Replace bool
}

// Result is a trail after a change.
type Result struct {
	Trail  gitmark.Trail
	Paths  []string // the files that hold it
	Added  bool     // whether its tip or its closing is new to those files
	Closed *Closing // nil while the trail is open
}

// Genesis starts a trail at an output that pays owner's key.
func (m *Marker) Genesis(ctx context.Context, owner *btcec.PublicKey, funded wire.OutPoint, paths []string) (Result, error) {
	if files, err := ReadFiles(m.Repo.WorkTree); err == nil {
		return Result{}, fault.Refusef("%s already holds a trail", files.Paths[0]).
			Hintf("extend it with advance, or add coins with top-up; once it is closed, move its files away to start another")
	} else if !errors.Is(err, ErrNoTrail) {
		return Result{}, err
	}
	seen, err := observe(ctx, m.Node, funded)
	if err != nil {
		return Result{}, err
	}
	if seen.key != gitmark.KeyOf(owner) {
		return Result{}, notADeposit(funded)
	}
	start := gitmark.Output{Network: m.Network.Name, OutPoint: funded, Amount: seen.amount, Key: &seen.key}
	// If the files of a trail were lost, the journal brings its marks back.
	trail, err := m.follow(ctx, gitmark.Trail{Start: &start, Base: owner}, inMempool)
	if err != nil {
		return Result{}, err
	}
	if trail.End == nil {
		if _, err := m.spendableTip(ctx, trail); err != nil {
			return Result{}, err
		}
	}
	return finish(&Files{workTree: m.Repo.WorkTree, Paths: paths, texts: map[string][]byte{}}, trail)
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
	seen, err := observeMark(ctx, m.Node, mark)
	if err != nil {
		return Result{}, err
	}
	tip, _ := trail.Tip()
	if !spends(seen.tx.MsgTx, tip.OutPoint) {
		return Result{}, fault.Refusef("transaction %s does not spend the trail's last output, %s", at.Hash, tip.OutPoint).
			Hintf("record marks in the order in which they were made")
	}
	mark.Key = &seen.key
	if _, err := trail.With(mark).Derive(nil); err != nil {
		return Result{}, fault.Refusef("%w", err).Hintf("name the commit that the transaction marks")
	}
	if err := m.remember(trail, &attempt{Mark: &mark, tx: seen.tx.MsgTx}); err != nil {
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
	return Result{Trail: trail, Paths: files.Paths, Added: files.changed, Closed: ClosingOf(trail)}, nil
}
