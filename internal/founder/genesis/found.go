// Package genesis starts a ledger, or moves one of the Python tools onto ours.
package genesis

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gitcoin/gitcoin/internal/audit"
	"github.com/gitcoin/gitcoin/internal/chain"
	"github.com/gitcoin/gitcoin/internal/founder/workflow"
	"github.com/gitcoin/gitcoin/internal/git/atomicfile"
	"github.com/gitcoin/gitcoin/internal/git/gitdb"
	"github.com/gitcoin/gitcoin/internal/git/worktree"
	"github.com/gitcoin/gitcoin/internal/ledger"
	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/internal/text/hint"
	"github.com/gitcoin/gitcoin/internal/wallet/keyfile"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// A Plan is what a founder decides.
type Plan struct {
	Dir string
	// Branch names the first branch, if Dir is not a repository yet.
	Branch string
	// Founder has the ID 0 if that is unknown.
	Founder ledger.Account
	// KeyFile holds the founder's key, and gets a new one if it does not exist.
	KeyFile string
	// Ask gets the passphrase of a KeyFile that hides its public half.
	Ask    keyfile.Ask
	Supply utxo.Amount
	// Shares go to the first holders. What is left goes to Fund, or with none to the founder.
	// That account may have a share only if nothing is left.
	Shares []ledger.Holding
	Fund   *Treasury
	// Name and Symbol, unless empty, are what the ledger and its unit are called.
	Name, Symbol string
	// Preset is Classic if empty. Format, unless 0, takes the place of its format.
	Preset Preset
	Format ledger.Format
	// Rules, unless 0, takes the place of the preset's rule set.
	Rules ledger.RuleSet
	// Forge is GitHub if empty. With no forge, the ledger gets no workflows.
	Forge ledger.Forge
	// Home is the repository's web address. On Gitea it defaults to that of the remote origin.
	Home string
	// Tools, if not nil, is where the workflows get their commands.
	Tools *workflow.Tools
}

// A Ledger is one that was just founded.
type Ledger struct {
	Dir, Branch string
	Commit      object.ID
	Genesis     ledger.Genesis
	Key         *keyfile.Key
	NewKey      bool
	HasOrigin   bool
	// Tools is nil if there are no workflows. If that is for want of a commit to
	// pin, Unpinned says why.
	Tools    *workflow.Tools
	Unpinned error
}

// New commits a genesis. It replaces no file, and after an error nothing that
// it made is left, unless the error says so. It takes over what a killed run left.
func New(ctx context.Context, p Plan) (*Ledger, error) {
	g, err := p.genesis()
	if err != nil {
		return nil, err
	}
	tree, err := worktree.Create(ctx, p.Dir, p.Branch)
	if err != nil {
		return nil, err
	}
	l := &Ledger{Dir: tree.WorkTree, Branch: tree.BranchName, Genesis: g, HasOrigin: tree.Config(ctx, "remote.origin.url") != ""}
	if err := l.found(ctx, tree, p); err != nil {
		if l.mayBeOnBranch(ctx, tree) {
			// The key is the only way to the coins, so it stays with them.
			err = fmt.Errorf("the ledger may be founded, but is not safely on the disk: %w", err)
			return nil, errors.Join(hint.With(err, "keep %s, and run this again", p.KeyFile), tree.Close())
		}
		err = errors.Join(err, tree.Discard())
		if l.NewKey {
			err = errors.Join(err, os.Remove(p.KeyFile))
		}
		return nil, err
	}
	return l, tree.Close()
}

// mayBeOnBranch reports whether the branch has, or may have, moved to the genesis.
func (l *Ledger) mayBeOnBranch(ctx context.Context, tree *worktree.Tree) bool {
	if l.Commit.IsZero() {
		return false
	}
	at, err := tree.Ref(context.WithoutCancel(ctx), "HEAD")
	return err != nil || at == l.Commit
}

// rules returns the first rule set. Format 1 has only rules 1.
func (p Plan) rules() ledger.RuleSet {
	switch {
	case p.Rules != 0:
		return p.Rules
	case p.Format == ledger.Format1:
		return ledger.Rules1
	default:
		return p.Preset.Rules()
	}
}

func (p Plan) genesis() (g ledger.Genesis, err error) {
	g.Time = time.Now()
	g.Policy = p.Preset.PolicyUnder(p.rules(), p.Founder.Login).On(cmp.Or(p.Forge, ledger.GitHub))
	if err := g.Policy.CheckName(p.Founder.Login); err != nil {
		return g, hint.With(err, "name the founder by their login on the forge, or with no forge by a name of GitHub's form; only --forge gitea takes dots")
	}
	for _, share := range p.Shares {
		if err := g.Policy.CheckOwner(share.Owner); err != nil {
			return g, hint.With(err, "name each first holder by their login; only --forge gitea takes dots")
		}
	}
	g.Policy.Format, g.Policy.LedgerID = cmp.Or(p.Format, g.Policy.Format), newLedgerID()
	g.Policy.Name, g.Policy.Symbol, g.Policy.Home = p.Name, p.Symbol, p.Home
	if g.Policy.HasForge() && p.Founder.ID != 0 {
		g.Accounts = g.Accounts.With(p.Founder.Login, p.Founder.ID)
	}
	if p.Fund != nil {
		if err := p.Fund.addTo(&g, p.Founder.Login); err != nil {
			return g, err
		}
	}
	if _, err := ledger.ParsePolicy(ledger.FormatPolicy(g.Policy)); err != nil {
		return g, err
	}
	g.Holdings, err = p.holdings(g.Policy.Unit())
	return g, err
}

func newLedgerID() string {
	var id [16]byte
	_, _ = rand.Read(id[:]) // it never fails
	return hex.EncodeToString(id[:])
}

func (l *Ledger) found(ctx context.Context, tree *worktree.Tree, p Plan) error {
	if founded, err := chain.HoldsCoin(tree.Repo, tree.Root); err != nil {
		return err
	} else if founded {
		return hint.With(fmt.Errorf("%s is a ledger already", l.Dir),
			"name an empty folder for a new one; `gitcoin init --adopt` moves a ledger of the Python tools onto these")
	}
	if tree.Shallow {
		return hint.With(errors.New("this clone is shallow, so it cannot show that no earlier commit held a coin"), gitdb.CureShallow)
	}
	if policy := &l.Genesis.Policy; policy.Forge == ledger.Gitea && policy.Home == "" {
		policy.Home = homeOf(ctx, tree)
	}
	files, err := l.companions(ctx, tree, p.Tools)
	if err != nil {
		return err
	}
	if err := l.useKey(p.KeyFile, p.Ask); err != nil {
		return err
	}
	if err := checkUnshared(l.Genesis.Keys, p.Founder.Login, l.Key.Public); err != nil {
		return err
	}
	l.Genesis.Keys = l.Genesis.Keys.With(p.Founder.Login, l.Key.Public)
	edits, err := l.Genesis.Edits()
	if err != nil {
		return err
	}
	author := tree.Author
	if l.Genesis.Policy.Forge != ledger.GitHub {
		author = tree.LocalAuthor
	}
	commit, err := write(tree, append(entitle(files, l.Genesis.Policy), edits...), author(ctx, p.Founder.Login))
	if err != nil {
		return err
	}
	// Earlier commits may hold coins, or folders that a ledger cannot have.
	if err := requireSound(ctx, tree.Repo, commit.ID, "found the ledger in an empty folder"); err != nil {
		return err
	}
	if err := tree.SyncHistory(ctx, commit.ID, object.ID{}); err != nil {
		return err
	}
	l.Commit = commit.ID
	return tree.Advance(ctx, commit)
}

func (l *Ledger) useKey(path string, ask keyfile.Ask) (err error) {
	l.Key, err = keyfile.Open(path, ask)
	if err == nil {
		// A killed run, or ssh-keygen, may have made the key and not synced it.
		// This fails for a pipe, or on a disk that is read-only.
		_ = atomicfile.SyncPaths(filepath.Dir(path), []string{filepath.Base(path)})
	}
	if !errors.Is(err, os.ErrNotExist) {
		return err
	}
	l.Key, err = keyfile.Create(path, nil)
	l.NewKey = err == nil
	return err
}

func write(tree *worktree.Tree, edits []object.Edit, by gitdb.Author) (*gitdb.Commit, error) {
	for _, e := range edits {
		if obstacle, err := tree.Obstacle(e.Path); err != nil {
			return nil, err
		} else if obstacle != "" {
			return nil, hint.With(fmt.Errorf("%s is in the way in %s, and no file is overwritten", obstacle, tree.WorkTree),
				"move it away (and commit that, if git tracks it), or name an empty folder")
		}
	}
	root, err := tree.Edit(tree.Root, edits)
	if err != nil {
		return nil, err
	}
	var parents []object.ID
	if !tree.Head.IsZero() {
		parents = append(parents, tree.Head)
	}
	id, err := tree.WriteCommit(root, parents, by, "genesis: found the ledger")
	if err != nil {
		return nil, err
	}
	return tree.Commit(id)
}

func requireSound(ctx context.Context, repo *gitdb.Repo, tip object.ID, cure string) error {
	f, err := audit.Unmended(ctx, repo, tip, object.ID{})
	if f == nil || err != nil {
		return err
	}
	return hint.With(ledger.Refuse(f.Rule, "the ledger would fail its audit at %s: %s", f.Commit.Short(), f.Message), "%s", cure)
}
