package gitmark

import (
	"slices"

	"github.com/btcsuite/btcd/btcec/v2"
	"github.com/btcsuite/btcd/chainhash/v2"
	"github.com/btcsuite/btcd/wire/v2"

	"github.com/gitcoin/gitcoin/anchor/internal/fault"
)

// MaxMarks is the number of marks in the longest trail that is read or written.
const MaxMarks = 10_000

// Trail is what a trail file claims. Marks are numbered from 1.
type Trail struct {
	// Start is the funded output that the first mark spends, if the file names it.
	Start *Output
	// Base is the starting key, if the file gives more than Start's x coordinate.
	Base  *btcec.PublicKey
	Marks []Output
	// End is the transaction that closed the trail by spending its tip, if one did.
	End *chainhash.Hash
}

// Outputs returns the start, if known, and then the marks.
func (t Trail) Outputs() []Output {
	if t.Start == nil {
		return t.Marks
	}
	return append([]Output{*t.Start}, t.Marks...)
}

// Tip returns the output that the next mark spends, unless the trail is empty.
func (t Trail) Tip() (Output, bool) {
	switch {
	case len(t.Marks) > 0:
		return t.Marks[len(t.Marks)-1], true
	case t.Start != nil:
		return *t.Start, true
	}
	return Output{}, false
}

// Network returns the name of the trail's network, or "" if it is empty.
func (t Trail) Network() string {
	tip, _ := t.Tip()
	return tip.Network
}

// HasTopUp reports whether one of the marks took in a deposit.
func (t Trail) HasTopUp(deposit wire.OutPoint) bool {
	return slices.ContainsFunc(t.Marks, func(mark Output) bool { return slices.Contains(mark.TopUps, deposit) })
}

// With returns the trail with one more mark, in the place of any closing.
func (t Trail) With(mark Output) Trail {
	t.Marks, t.End = append(slices.Clip(t.Marks), mark), nil
	return t
}

// Prefix returns the trail as it stood after n marks.
func (t Trail) Prefix(n int) Trail {
	t.Marks, t.End = t.Marks[:n], nil
	return t
}

// Merge joins two accounts of one trail, of which one may lag behind. Every
// claim that both make must agree, and the result makes the claims of both.
func Merge(a, b Trail) (Trail, bool) {
	if len(a.Marks) < len(b.Marks) {
		a, b = b, a
	}
	ok := b.End == nil || len(a.Marks) == len(b.Marks)
	merged := Trail{Marks: slices.Clone(a.Marks)}
	merged.End = either(a.End, b.End, &ok)
	merged.Base = either(a.Base, b.Base, &ok)
	merged.Start = a.Start
	if a.Start == nil {
		merged.Start = b.Start
	} else if b.Start != nil {
		merged.Start = new(mergeOutputs(*a.Start, *b.Start, &ok))
	}
	for i, mark := range b.Marks {
		merged.Marks[i] = mergeOutputs(a.Marks[i], mark, &ok)
	}
	return merged, ok
}

func mergeOutputs(a, b Output, ok *bool) Output {
	if a.Network != b.Network || a.OutPoint != b.OutPoint || a.Amount != b.Amount {
		*ok = false
	}
	a.Key, a.Commit = either(a.Key, b.Key, ok), either(a.Commit, b.Commit, ok)
	if a.TopUps == nil {
		a.TopUps = b.TopUps
	} else if b.TopUps != nil && !slices.Equal(a.TopUps, b.TopUps) {
		*ok = false
	}
	return a
}

// either returns the value that is present, and clears ok if both are and differ.
func either[T comparable](a, b *T, ok *bool) *T {
	if a == nil {
		return b
	}
	if b != nil && *a != *b {
		*ok = false
	}
	return a
}

// CheckShape refuses a list of outputs that cannot be a trail, whatever its keys.
func (t Trail) CheckShape() error {
	if len(t.bases()) == 0 {
		return fault.Refusef("the trail has no valid starting key")
	}
	seen := map[wire.OutPoint]bool{}
	if t.Start != nil {
		seen[t.Start.OutPoint] = true
		if t.Base != nil && t.Start.Key != nil && *t.Start.Key != KeyOf(t.Base) {
			return fault.Refusef("pubkeyBase is not the key of the starting output")
		}
	}
	outputs := t.Outputs()
	for i, mark := range t.Marks {
		switch {
		case mark.Commit == nil:
			return fault.Refusef("mark %d names no commit, so this is a list of outputs and not a trail", i+1)
		case mark.Network != outputs[0].Network:
			return fault.Refusef("mark %d is on %s, but the trail starts on %s", i+1, mark.Network, outputs[0].Network)
		}
		for _, at := range append([]wire.OutPoint{mark.OutPoint}, mark.TopUps...) {
			if seen[at] {
				return fault.Refusef("mark %d repeats the output %s", i+1, at)
			}
			seen[at] = true
		}
	}
	return nil
}

// bases returns the points that the starting key may be.
func (t Trail) bases() []*btcec.PublicKey {
	switch {
	case t.Base != nil:
		return []*btcec.PublicKey{t.Base}
	case t.Start != nil && t.Start.Key != nil:
		return t.Start.Key.points()
	}
	return nil
}
