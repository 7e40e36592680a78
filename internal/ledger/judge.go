package ledger

import (
	"errors"
	"slices"
	"time"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
	"github.com/gitcoin/gitcoin/pkg/txbody"
	"github.com/gitcoin/gitcoin/pkg/utxo"
)

// Judge returns what a proposal would do to a state, or a [*Refusal].
// Whether it has the votes is a separate question, for package vote.
func Judge(s *State, p *Proposal) (*Verdict, error) { return Court{}.Judge(s, p) }

// A Court is [Judge] with the two allowances that an audit needs.
type Court struct {
	// Defer, if set, takes each signature in place of the judge. The verdict
	// holds only once the caller has checked them all.
	Defer func(Claim)
	// Excuse, if set, may let judging go on past a refusal that concerns form
	// and not value: RuleMode, RuleCommits, RuleCarried, RuleProof or RuleRoot.
	// It is also asked about RuleNoKey, for a caller who has no signature to check.
	Excuse func(*Refusal) bool
}

// A trial is one run of the judge.
type trial struct {
	Court
	*State
	author Account
	v      *Verdict
	// message is what a slip or a transfer signs. It is built once, since an audit judges millions.
	message []byte
	// rebased is as [Posting.Rebased].
	rebased bool
	// picked is as [Posting.Picked].
	picked []utxo.Hash
	// at is the date of the block. A pull request is judged without one.
	at time.Time

	// A slip has none of these.
	p      *Proposal
	byArea map[Area][]object.Change
	moved  moveSet // by an upgrade, where its branch began
}

// Judge is like the function [Judge].
func (c Court) Judge(s *State, p *Proposal) (*Verdict, error) {
	t := &trial{Court: c, State: s, author: p.Author, p: p, v: &Verdict{Poster: p.Author}, byArea: s.Policy.ByArea(p.Changes)}
	if err := t.run(); err != nil {
		if r := AsRefusal(err); r != nil {
			r.Kind = t.v.Kind
		}
		return nil, err
	}
	return t.v, nil
}

func (t *trial) run() error {
	if len(t.p.Changes) == 0 {
		return Refuse(RuleEmpty, "it changes no file")
	}
	judgeKind, areas := t.classify()
	if !t.Policy.HasForge() {
		return Refuse(RuleRoad, "this ledger has no forge, and so takes slips alone")
	}
	if err := t.identify(); err != nil {
		return err
	}
	for _, c := range t.p.Changes {
		if area := t.Policy.AreaOf(c.Path); !slices.Contains(areas, area) {
			return t.refusePath(c.Path, area)
		}
		if err := t.excuse(checkMode(c)); err != nil {
			return err
		}
	}
	if err := judgeKind(); err != nil {
		return err
	}
	if err := t.excuse(t.checkCommits(slices.Contains(areas, AreaFree))); err != nil {
		return err
	}
	return t.excuse(t.checkCarried())
}

// classify sets the kind, and returns its rules and the areas that it may touch.
func (t *trial) classify() (func() error, []Area) {
	switch {
	case t.byArea[AreaPolicy] != nil && t.HasPolicy:
		t.v.Kind = KindPolicy
		return t.policy, []Area{AreaPolicy, AreaCoins}
	case t.byArea[AreaPolicy] != nil:
		t.v.Kind = KindPolicy
		return t.policy, []Area{AreaPolicy, AreaCoins, AreaAccounts, AreaFree}
	case t.byArea[AreaCoins] != nil:
		t.v.Kind = KindTransfer
		return t.transfer, []Area{AreaCoins}
	case t.byArea[AreaKeys] != nil:
		t.v.Kind = KindRegister // or a rotation or recovery, as the file will show
		return t.keyChange, []Area{AreaKeys}
	}
	t.v.Kind = KindChange
	return t.change, []Area{AreaFree}
}

func (t *trial) refusePath(path string, area Area) error {
	switch area {
	case AreaGenesis:
		return Refuse(RulePath, "it touches %.120q, and the genesis never changes", path)
	case AreaForbidden:
		return Refuse(RulePath, "on a Windows or macOS disk, %.120q would collide with a path of the ledger or of git", path)
	case AreaRecord, AreaAccounts, AreaRules2:
		return Refuse(RulePath, "it touches %.120q, which only a block writes", path)
	}
	return Refuse(RulePath, "a proposal of the kind %s may not also touch %.120q", t.v.Kind, path)
}

func checkMode(c object.Change) error {
	switch {
	case c.New.Mode == object.Dir:
		return Refuse(RuleMode, "%.120q is an empty folder", c.Path)
	case c.New.Exists() && c.New.Mode != object.Regular && AreaOf(c.Path) != AreaFree:
		return Refuse(RuleMode, "%.120q has the mode %o, and a ledger file must be a regular file, not executable", c.Path, c.New.Mode)
	}
	return nil
}

// checkCommits holds each commit to the limits of the whole, because all of
// them stay in every clone for good, even what a later one removes.
func (t *trial) checkCommits(mayTouchFree bool) error {
	changed := make(map[string]object.File, len(t.p.Changes))
	for _, c := range t.p.Changes {
		changed[c.Path] = c.New
	}
	var total int64
	for _, commit := range t.p.Commits {
		for _, c := range commit.Changes {
			if t.moved.has(c) {
				continue // a coin that main has had
			}
			area := t.Policy.AreaOf(c.Path)
			final, kept := changed[c.Path]
			if !kept && (area != AreaFree || !mayTouchFree) || checkMode(c) != nil {
				return Refuse(RuleCommits, "its commit %s touches %.120q in a way that the proposal as a whole may not", commit.ID.Short(), c.Path)
			}
			t.v.Workflows = t.v.Workflows || isCI(c.Path)
			if area == AreaKeys && len(t.p.Commits) > 1 {
				if err := t.checkKeyCommit(commit.ID, c, final); err != nil {
					return err
				}
			}
			if area == AreaCoins && c.New == final {
				continue // read and bounded already
			}
			size, err := t.size(c.New)
			if err != nil {
				return err
			}
			if total += size; size > sizeLimit(area) || total > MaxBytes {
				return Refuse(RuleCommits, "its commit %s adds too much with %.120q: the limits are %d bytes for that file and %d for all commits",
					commit.ID.Short(), c.Path, sizeLimit(area), MaxBytes)
			}
		}
	}
	return nil
}

func sizeLimit(area Area) int64 {
	switch area {
	case AreaFree:
		return MaxBytes
	case AreaCoins:
		return utxo.MaxSize
	case AreaPolicy:
		return MaxPolicySize
	}
	return MaxListSize
}

func (t *trial) size(f object.File) (int64, error) {
	if !f.Exists() || f.Mode == object.Submodule {
		return 0, nil
	}
	return t.objects.Size(f.ID)
}

// checkCarried keeps the evidence in git where no block record will hold it.
func (t *trial) checkCarried() error {
	if t.Policy.AutoMerge || t.v.Kind == KindRegister {
		return nil
	}
	body, err := t.v.Body()
	if err != nil || body == "" {
		return err
	}
	for _, c := range t.p.Commits {
		if plain, _ := PlainBody(c.Message); plain == body {
			return nil
		}
	}
	return Refuse(RuleCarried, "a maintainer merges on this ledger, so a commit must carry the same body, or no audit could check it")
}

// PlainBody returns the body within a text, as the tools would write it, or
// false if the text holds none that can be read.
func PlainBody(text string) (string, bool) {
	var v Verdict
	var err error
	if v.Transfer, err = txbody.Parse(text); err != nil {
		if v.Key, err = txbody.ParseKeyChange(text); err != nil {
			return "", false
		}
	}
	body, err := v.Body()
	return body, err == nil
}

func (t *trial) excuse(err error) error {
	if r := AsRefusal(err); r != nil && t.Excuse != nil && t.Excuse(r) {
		return nil
	}
	return err
}

// blame turns a fault in a file that the proposal wrote into a refusal.
func blame(rule Rule, err error) error {
	if broken, ok := errors.AsType[*BrokenError](err); ok {
		r := Refuse(rule, "%v", broken)
		r.cause = broken
		return r
	}
	return err
}

// refuseBody words a parser's error.
func refuseBody(err error) error {
	if errors.Is(err, txbody.ErrTooLong) {
		return Refuse(RuleTooLarge, "%v", err)
	}
	return Refuse(RuleBody, "the body cannot be read: %v", err)
}
