package local

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/gitcoin/gitcoin/internal/forge"
	"github.com/gitcoin/gitcoin/internal/sandbox/githost"
)

// ErrStale means that a ref was not at the expected value. It never comes with
// [forge.ErrRefused].
var ErrStale = errors.New("the ref is not at the expected value")

// A rejection is the forge's no to one ref of a push, in GitHub's words.
type rejection struct {
	githost.Outcome
	kind error
}

func (r *rejection) Error() string {
	return strings.TrimSpace(fmt.Sprintf("%v (%s) %s", r.kind, r.Reason, strings.ReplaceAll(r.Detail, "\n", " ")))
}

func (r *rejection) Unwrap() error { return r.kind }

func refuse(reason, detail string) error {
	return &rejection{githost.Outcome{Reason: reason, Detail: detail}, forge.ErrRefused}
}

func declined(ref, why string) error {
	return refuse("protected branch hook declined", "GH006: Protected branch update failed for "+ref+".\n"+why)
}

// A Push describes one ref of a push, for the hook of [Forge.OnPush].
type Push struct {
	Repository    string
	Ref, Old, New string
	// Commits and Paths are what New brings to the ref or, if the ref is new, to
	// the default branch. A deletion has none.
	Commits []string
	Paths   []string
}

// OnPush calls hook for each ref of a push, and refuses those for which it
// returns an error, as GitHub's secret scanning would. The hook may call the
// Forge. A nil hook removes it.
func (f *Forge) OnPush(hook func(Push) error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.onPush = hook
}

// UpdateRef is a push without git: it moves a ref from the id old to the id next,
// whose objects are in [Forge.Dir] already. An empty old creates the ref, and an
// empty next deletes it. Like any push it may rewrite history, unless the branch
// is protected.
//
// The error wraps [ErrStale] if the ref was not at old, and [forge.ErrRefused] if
// permissions, protection or OnPush stood in the way. An [Interruption] gives
// its own error.
func (f *Forge) UpdateRef(token, repo, ref, old, next string) error {
	update := func() error {
		who, r, denied := f.authorize(token, repo, writes(writer, contents))
		if denied != nil {
			return denied
		}
		return f.push(who, r, []githost.Update{{Ref: ref, Old: old, New: next}}, true)[0]
	}
	var err error
	interruption := f.begin(token, Request{Operation: OpPush, Repository: repo, Ref: ref})
	if interruption == nil || interruption.TakesEffect() {
		err = update()
	}
	if interruption != nil {
		err = interruption.Err()
	}
	if err != nil {
		return fmt.Errorf("push %s to %s: %w", ref, repo, err)
	}
	return nil
}

// push judges and applies updates, and returns an error or nil for each.
func (f *Forge) push(who caller, r *repository, updates []githost.Update, atomic bool) []error {
	errs := make([]error, len(updates))
	for i, u := range updates {
		errs[i] = f.screen(r, u)
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	for i, u := range updates {
		errs[i] = cmp.Or(r.checkUpdate(who, u), f.checkStatusesSeen(r, u), errs[i])
	}
	spoiled := atomic && errors.Join(errs...) != nil
	for i, u := range updates {
		if errs[i] == nil && spoiled {
			errs[i] = refuse("atomic push failure", "")
		} else if errs[i] == nil {
			errs[i] = f.moveRef(who, r, u)
		}
	}
	return errs
}

// screen checks what needs no lock: the objects, and the hook's opinion.
func (f *Forge) screen(r *repository, u githost.Update) error {
	if err := r.git.CheckRef(u.Ref, u.New); err != nil {
		return refuse(err.Error(), "")
	}
	f.mu.Lock()
	hook, push := f.onPush, Push{Repository: r.fullName(), Ref: u.Ref, Old: u.Old, New: u.New}
	f.mu.Unlock()
	if hook == nil {
		return nil
	}
	if store := r.git.Store; u.New != "" && !strings.HasPrefix(u.Ref, tags) {
		var base string
		var err error
		base, push.Commits = store.Compare(cmp.Or(u.Old, r.tip(r.defaultBranch)), u.New)
		if push.Paths, err = store.Changed(base, u.New, ""); err != nil {
			return refuse("missing necessary objects", err.Error())
		}
	}
	if err := hook(push); err != nil {
		return refuse("push declined due to repository rule violations", "GH013: "+err.Error())
	}
	return nil
}

func (r *repository) checkUpdate(who caller, u githost.Update) error {
	if u.Ref == "refs/pull" || strings.HasPrefix(u.Ref, "refs/pull/") {
		return refuse("deny updating a hidden ref", "")
	}
	if current := r.git.Ref(u.Ref); current != u.Old {
		reason := fmt.Sprintf("is at %s but expected %s", current, u.Old)
		if u.Old == "" {
			reason = "reference already exists"
		} else if current == "" {
			reason = "unable to resolve reference"
		}
		return &rejection{githost.Outcome{Reason: fmt.Sprintf("cannot lock ref '%s': %s", u.Ref, reason)}, ErrStale}
	}
	if err := r.checkRules(u); err != nil {
		return err
	}
	if why := r.pushViolation(who, u); why != "" {
		return declined(u.Ref, why)
	}
	if u.New == "" && u.Ref == heads+r.defaultBranch {
		return refuse("refusing to delete the current branch: "+u.Ref, "")
	}
	return r.checkWorkflows(who, u)
}

// moveRef applies an update that was allowed, and all that follows from it.
func (f *Forge) moveRef(who caller, r *repository, u githost.Update) error {
	if u.Old == u.New {
		return nil
	}
	if err := r.git.SetRef(u.Ref, u.New); err != nil {
		return err
	}
	f.pushEvent(who, r, u)
	branch, isBranch := strings.CutPrefix(u.Ref, heads)
	if !isBranch {
		return nil
	}
	for _, t := range r.threads {
		if t.proposesTo(branch) {
			f.followBase(who, t.pull, u.New)
		}
	}
	if branch == r.defaultBranch && u.Old != "" && len(r.threads) > 0 {
		_, commits := r.git.Store.Compare(u.Old, u.New)
		for _, id := range commits {
			if commit, err := r.git.Store.Commit(id); err == nil {
				f.followKeywords(who, r, commit.Message, closer{tip: u.New})
			}
		}
	}
	var err error
	for _, p := range r.proposed {
		if p.open() && p.headBranch == branch {
			err = errors.Join(err, f.followHead(who, p, u.New))
		}
	}
	return err
}

func (f *Forge) followBase(who caller, p *pull, tip string) {
	switch {
	case tip == "":
		f.closePull(who, p)
	case p.repo.git.Store.Contains(tip, p.head) && f.behaviour.NoticesMerges():
		p.mergeCommit, p.mergedBy = tip, who.account
		f.closePull(who, p)
	}
}

func (f *Forge) followHead(who caller, p *pull, head string) error {
	if head == "" {
		f.closePull(who, p)
		return nil
	}
	before := p.head
	if err := p.setHead(head); err != nil {
		return err
	}
	p.updated = f.now()
	f.threadEvent(who, &p.thread, "synchronize", doc{"before": before, "after": head})
	if p.repo.git.Store.Contains(p.base, head) {
		f.closePull(who, p) // nothing is left to merge
	}
	return nil
}
