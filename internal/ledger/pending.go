package ledger

import (
	"slices"
	"strings"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// pending is the edits that verdicts have made and no tree holds yet: a stack
// of lists that never change, each longer than the one above. So a block of n
// proposals costs n log n, and every state on the way stays good. Nil is empty.
type pending struct {
	edits []object.Edit // sorted, with each path once
	below *pending
}

// with returns p with more edits on top, of which the last of a path counts. It keeps the list.
func (p *pending) with(edits []object.Edit) *pending {
	slices.Reverse(edits)
	slices.SortStableFunc(edits, func(a, b object.Edit) int { return strings.Compare(a.Path, b.Path) })
	edits = slices.CompactFunc(edits, func(a, b object.Edit) bool { return a.Path == b.Path })
	for ; p != nil && len(p.edits) <= len(edits); p = p.below {
		edits = overlay(p.edits, edits)
	}
	return &pending{edits, p}
}

func (p *pending) get(path string) (object.Edit, bool) {
	for ; p != nil; p = p.below {
		if i, ok := object.FindEdit(p.edits, path); ok {
			return p.edits[i], true
		}
	}
	return object.Edit{}, false
}

// all returns a sorted list of the caller's own.
func (p *pending) all() (edits []object.Edit) {
	for ; p != nil; p = p.below {
		edits = overlay(p.edits, edits)
	}
	return edits
}

// overlay merges two sorted lists into a new one. Where both have a path, the later wins.
func overlay(earlier, later []object.Edit) []object.Edit {
	both := make([]object.Edit, 0, len(earlier)+len(later))
	for len(earlier) > 0 && len(later) > 0 {
		switch strings.Compare(earlier[0].Path, later[0].Path) {
		case -1:
			both, earlier = append(both, earlier[0]), earlier[1:]
		case 0:
			earlier = earlier[1:]
		default:
			both, later = append(both, later[0]), later[1:]
		}
	}
	return append(append(both, earlier...), later...)
}
