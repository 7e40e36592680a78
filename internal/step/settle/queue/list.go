package step

import (
	"context"
	"maps"
	"slices"

	"github.com/gitcoin/gitcoin/internal/forge"
)

// list reads the open proposals again, and forgets the comments of those
// that have changed.
func (w *sweep) list(ctx context.Context) error {
	state, err := w.chain.State()
	if err != nil {
		return err
	}
	var pulls, slips []forge.Pull
	anyPull := true
	if w.inbox = (inbox{}); state.Policy.Slips {
		slips, anyPull, err = w.listSlips(ctx, state)
	}
	if err == nil && anyPull {
		pulls, err = w.Forge.OpenPulls(ctx)
	}
	if err != nil {
		w.inbox = inbox{}
		return err
	}
	stamps := map[int]string{}
	var holders, strangers []forge.Pull
	pulls = slices.DeleteFunc(pulls, func(p forge.Pull) bool { return p.BaseBranch != w.Branch })
	pulls, w.listedAt = append(pulls, slips...), w.Now()
	for _, p := range pulls {
		switch stamps[p.Number] = stamp(p); {
		case p.Head == "" || w.hopeless(p):
		case holdsKey(state, p):
			holders = append(holders, p)
		default:
			strangers = append(strangers, p)
		}
	}
	for _, p := range w.pulls {
		if stamps[p.Number] != stamp(p) {
			delete(w.comments, p.Number)
		}
	}
	maps.DeleteFunc(w.notes.Of, func(number int, _ note) bool { return stamps[number] == "" })
	w.pulls = pulls
	w.fetchHeads(ctx, holders)
	w.fetchHeads(ctx, strangers)
	return nil
}

func (w *sweep) hopeless(p forge.Pull) bool {
	n := w.notes.Of[p.Number]
	return n.Hopeless && !n.Unshown && n.covers(p, w.start)
}
