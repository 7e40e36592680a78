package ledger

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gitcoin/gitcoin/internal/ledger/object"
)

func TestTheLastEditOfAPathCountsInEveryState(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var p *pending
	want, states := map[string]string{}, map[*pending]map[string]string{}
	for round := range 100 {
		var edits []object.Edit
		for i := range random.IntN(20) {
			e := object.Edit{Path: fmt.Sprint(random.IntN(150)), Data: fmt.Append(nil, round, i)}
			edits, want[e.Path] = append(edits, e), string(e.Data)
		}
		p = p.with(edits)
		states[p] = maps.Clone(want)
	}
	for p, want := range states {
		var paths []string
		for _, e := range p.all() {
			if got, _ := p.get(e.Path); string(e.Data) != want[e.Path] || string(got.Data) != want[e.Path] {
				t.Fatalf("%s is listed as %s and found as %s, want %s", e.Path, e.Data, got.Data, want[e.Path])
			}
			paths = append(paths, e.Path)
		}
		if _, found := p.get("none"); found || !slices.Equal(paths, slices.Sorted(maps.Keys(want))) {
			t.Fatalf("the paths are %v", paths)
		}
	}
}
