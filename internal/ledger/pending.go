package ledger

import (
	"maps"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

// pending is the edits that verdicts have made and no tree holds yet: a stack
// of maps that never change, each larger than the one above. So a block of n
// proposals costs n log n, and every state on the way stays good. Nil is empty.
type pending struct {
	edits map[string]object.Edit
	below *pending
}

// with returns p with more edits on top. It keeps the map.
func (p *pending) with(edits map[string]object.Edit) *pending {
	for ; p != nil && len(p.edits) <= len(edits); p = p.below {
		for path, e := range p.edits {
			if _, later := edits[path]; !later {
				edits[path] = e
			}
		}
	}
	return &pending{edits, p}
}

func (p *pending) get(path string) (object.Edit, bool) {
	for ; p != nil; p = p.below {
		if e, ok := p.edits[path]; ok {
			return e, true
		}
	}
	return object.Edit{}, false
}

func (p *pending) all() map[string]object.Edit {
	if p == nil {
		return map[string]object.Edit{}
	}
	all := p.below.all()
	maps.Copy(all, p.edits)
	return all
}
